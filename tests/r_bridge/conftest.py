import pytest

import pymizer_io as mz


@pytest.fixture
def sourced(tmp_path):
    """Run R code as a user's script."""

    def source(code, encoding="utf-8"):
        path = tmp_path / "my 'rates' \u00e9.R"
        path.write_text(code, encoding=encoding)
        return mz.r.source(path)

    return source
