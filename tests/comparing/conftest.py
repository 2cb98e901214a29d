import pytest
from support import FIXTURES

from pymizer_io.cli.inputs import load_functions


@pytest.fixture
def ports():
    load_functions([FIXTURES / "extended_ports.py", FIXTURES / "harvest_rules.py"])
