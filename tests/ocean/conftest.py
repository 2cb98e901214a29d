import warnings

import pytest

import pymizer_io as mz
from ocean.seas import save
from support import fixture


@pytest.fixture(scope="session")
def ocean_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("ocean") / "ocean.nc"
    mz.ocean.write_demo(path, years=2)
    return path


@pytest.fixture(scope="session")
def temperature(ocean_file):
    return mz.ocean.read_temperature(ocean_file, 56.5, 3.5)


@pytest.fixture(scope="session")
def plankton(ocean_file):
    return mz.ocean.read_plankton(ocean_file, 56.5, 3.5)


@pytest.fixture(scope="session")
def forced(temperature, plankton):
    """The demo model, forced monthly for 2001 and 2002."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return mz.ocean.set_forcing(
            fixture("shelf_sea"), temperature, plankton, temp_min=-2, temp_max=20, area=5e9
        )


@pytest.fixture(scope="session")
def forced_run(forced):
    return mz.project(forced, dt=1 / 12, t_save=1 / 12, t_max=2, backend="numpy")


@pytest.fixture
def read(tmp_path):
    def read(datasets, *place, reader=mz.ocean.read_temperature, **options):
        datasets = datasets if isinstance(datasets, list) else [datasets]
        return reader(
            [save(each, tmp_path / f"{k}.nc") for k, each in enumerate(datasets)], *place, **options
        )

    return read
