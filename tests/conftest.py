import os

import pytest
from hypothesis import HealthCheck, settings

from pymizer_io.simulation import registry

os.environ.setdefault("MPLBACKEND", "Agg")

_steady = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, **_steady)
settings.register_profile("deep", max_examples=2000, **_steady)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def _forget_registered_functions():
    before = registry.snapshot()
    yield
    registry.adopt(before, only=True)
