import os

from hypothesis import HealthCheck, settings

os.environ.setdefault("MPLBACKEND", "Agg")

_steady = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, **_steady)
settings.register_profile("deep", max_examples=2000, **_steady)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
