"""A script that reads a NetCDF file to no purpose but to crash, or be stopped, in its caller's place.

python trial.py FILE MOST_VALUES KIND_ATTRIBUTE KIND...
"""

import faulthandler
import math
import signal
import sys
from contextlib import suppress

_SECONDS = 3
_VALUES_A_SECOND = 200_000


def _allow(seconds: float) -> None:
    """End this process after so long, in a way that needs no turn of Python's own loop."""
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(10 * seconds, exit=True)
    else:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)


def _read(path: str, most_values: float, kind_attribute: str, kinds: list[str]) -> None:
    import netCDF4

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    print("started", flush=True)
    _allow(_SECONDS)
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)
        dataset.set_auto_chartostring(False)
        if str(dataset.__dict__.get(kind_attribute)) not in kinds:
            return  # the caller goes no further either
        for variable in dataset.variables.values():
            size = math.prod(variable.shape)
            # What is past the limits, or is no fault of the library's, is the caller's to report.
            with suppress(ValueError, LookupError, TypeError, AttributeError, MemoryError):
                for name in variable.ncattrs():
                    variable.getncattr(name)
                if size <= most_values:
                    most_values -= size
                    _allow(_SECONDS + size / _VALUES_A_SECOND)
                    variable[...]


if __name__ == "__main__":
    try:
        _read(sys.argv[1], float(sys.argv[2]), sys.argv[3], sys.argv[4:])
    except Exception as error:
        print(ascii(str(getattr(error, "strerror", None) or error))[1:-1])
        sys.exit(1)
