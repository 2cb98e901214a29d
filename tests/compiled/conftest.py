import pytest

pytest.importorskip("numba", reason='numba, of the "fast" extra, is not installed')
