import os
import shutil
from importlib.util import find_spec

import pytest

# CI sets the variable, so that a bridge that did not install fails there and is not skipped.
needs_bridge = pytest.mark.skipif(
    not (os.environ.get("REQUIRE_R_BRIDGE") or (shutil.which("Rscript") and find_spec("rpy2"))),
    reason="R or rpy2 is not installed",
)
