import os

import pytest

# One thread, since other tests run beside these; and less optimising, which takes longer than their runs.
os.environ.setdefault("XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false --xla_backend_optimization_level=0")


@pytest.fixture
def jax():
    return pytest.importorskip("jax", reason="the jax extra is not installed")
