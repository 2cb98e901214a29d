"""The functions that fixtures/extended.rds names."""

import pymizer_io as mz
from simulation.test_hooks import PORTS
from support import fixture


def model(name):
    """The fixture, with any functions that it needs registered."""
    if name == "extended":
        for function_name, function in PORTS.items():
            mz.register_function(function_name, function)
    return fixture(name)
