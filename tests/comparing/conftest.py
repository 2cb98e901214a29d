import pytest

from pymizer_io.cli.inputs import load_functions
from support import FIXTURES


@pytest.fixture
def ports():
    load_functions([FIXTURES / "extended_ports.py", FIXTURES / "harvest_rules.py"])
