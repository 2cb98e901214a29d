import warnings

import pytest


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file, exactly as given."""

    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(autouse=True)
def no_unexpected_messages():
    """A table that needs no comment gets none."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield
