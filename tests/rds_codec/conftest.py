import pytest

from pymizer_io import rds
from rds_codec.samples import FOLDER


@pytest.fixture
def recorded():
    """The values of fixtures/rds/record.R, by name."""
    values = rds.load(FOLDER / "values.rds").value
    return dict(zip(values.names, values.values, strict=True))
