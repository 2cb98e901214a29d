import os
from importlib.metadata import version
from importlib.util import find_spec

import pytest

# One thread, since other tests run beside these; and less optimising, which takes longer than their runs.
FLAGS = "--xla_cpu_multi_thread_eigen=false --xla_backend_optimization_level=0"
if find_spec("jaxlib") and version("jaxlib").startswith("0.10."):  # XLA aborts on a flag that it lacks
    FLAGS += " --xla_cpu_use_fusion_emitters=false"
os.environ.setdefault("XLA_FLAGS", FLAGS)


@pytest.fixture
def jax():
    return pytest.importorskip("jax", reason="the jax extra is not installed")
