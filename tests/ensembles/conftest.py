import numpy as np
import pytest
import xarray as xr

from support import fixture


@pytest.fixture
def params():
    return fixture("models/plain")


@pytest.fixture
def efforts():
    return xr.DataArray(np.linspace(0, 2, 7), dims="member")


@pytest.fixture(params=["numpy", "numba"])
def backend(request):
    if request.param == "numba":
        pytest.importorskip("numba", reason='numba, of the "fast" extra, is not installed')
    return request.param
