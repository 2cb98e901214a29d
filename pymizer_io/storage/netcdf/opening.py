"""Opening NetCDF files: those of models and runs, and the plain results of ensembles and grids."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import xarray as xr

from pymizer_io.errors import MizerError
from pymizer_io.paths import PathLike
from pymizer_io.storage.netcdf import layout
from pymizer_io.storage.netcdf.soundness import require_sound
from pymizer_io.storage.netcdf.store import Source

# What the library raises for a damaged file, and what an outline that does not fit its variables does.
_DAMAGE = (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError)


@contextmanager
def opened(path: PathLike) -> Iterator[Source]:
    """The file, once it is known to be sound. Whatever goes wrong while it is open is a refusal."""
    import netCDF4  # slow to load, and not needed for R's files

    try:
        require_sound(layout.local(path))
        with layout.LIBRARY_LOCK, netCDF4.Dataset(layout.local(path)) as dataset:
            yield Source(dataset)
    except MizerError as error:
        raise MizerError(f"{path}: {error}") from None
    except MemoryError:
        raise MizerError(f"{path}: there is not enough memory to read it. Use a larger machine.") from None
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
        raise MizerError(
            f"{path}: the NetCDF file is damaged, truncated or still being written ({cause:.200}). "
            "Copy or convert it again."
        ) from error


def open_results(path: PathLike, **options: Any) -> xr.Dataset:
    """A file's variables, read only as they are used. Close it: the library can crash on a file open twice.

    `options` are those of `xarray.open_dataset`.
    """
    with layout.LIBRARY_LOCK:
        options |= {"engine": "netcdf4", "decode_timedelta": False, "lock": layout.LIBRARY_LOCK}
        return xr.open_dataset(layout.local(path), **options)
