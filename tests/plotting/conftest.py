import matplotlib.pyplot as plt
import pytest

from support import fixture


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture
def sea():
    return fixture("shelf_sea")


@pytest.fixture
def run():
    return fixture("shelf_sea_run")


@pytest.fixture
def small():
    return fixture("models/plain")
