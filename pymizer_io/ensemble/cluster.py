"""Running chunks on a dask.distributed cluster. Its workers need pymizer-io, but no shared disk."""

import pickle
import sys
import sysconfig
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import pymizer_io
from pymizer_io.ensemble.members import Chunk, Members, Task
from pymizer_io.errors import MizerError, import_extra, quoted
from pymizer_io.model.edition import defaults_edition
from pymizer_io.simulation import registry

_SECONDS_TO_CONNECT = 10


def _distributed() -> Any:
    return import_extra("distributed", "parallel", "Running on a dask cluster")


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    try:
        client = _distributed().Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise MizerError(
            f'No dask scheduler answers at "{address}" ({error}). Give the address that "dask scheduler" '
            "prints, or leave it out to run on this machine."
        ) from error
    with client:
        yield client


def slots(client: Any) -> int:
    """How many chunks the cluster can run at once."""
    if not isinstance(client, _distributed().Client) or client.asynchronous:
        raise MizerError(
            f"client must be a synchronous dask.distributed.Client, not {type(client).__name__}. "
            "Make one with Client(address) or Client(cluster)."
        )
    if client.status != "running":
        raise MizerError(f"The dask client is {client.status}. Connect a new one.")
    return max(sum(client.nthreads().values()), 1)


def run(
    client: Any, task: Task, parts: Iterator[tuple[int, int, Members]], functions: Sequence[str]
) -> Generator[Chunk, None, None]:
    """Each part's results as they come. dask itself repeats the chunks of a worker that dies."""
    distributed = _distributed()
    setting = _pickled((task, registry.snapshot(functions), defaults_edition()), functions)
    arriving = distributed.as_completed(loop=client.loop)
    running: dict[Any, tuple[int, int]] = {}
    try:
        while True:
            # Asked again each time, since a cluster may grow.
            for part in islice(parts, max(2 * slots(client) - len(running), 0)):
                work = pymizer_io.__version__, setting, _pickled(part, ())
                future = client.submit(_run_chunk, *work, pure=False)
                running[future] = part[:2]
                arriving.add(future)
            if not running:
                return
            future = next(arriving)
            yield _result(future, *running.pop(future))
    finally:
        with suppress(Exception):  # the connection may be what failed
            client.cancel(list(running))


def _result(future: Any, start: int, stop: int) -> Chunk:
    try:
        return future.result()
    except MizerError:
        raise
    except Exception as error:
        raise MizerError(
            f"The cluster could not run members {start} to {stop - 1} ({type(error).__name__}: {error}). "
            "Check that its workers are alive, have memory enough and can import pymizer-io. If the results "
            "were going to a file, the same call carries on from those that are finished."
        ) from error


def _pickled(value: Any, functions: Sequence[str]) -> bytes:
    """`value` as bytes. Users' functions travel whole, unless they come from an installed package."""
    cloudpickle = import_extra("cloudpickle", "parallel", "Running on a dask cluster")
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _users_modules(functions) if module.__name__ not in already]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(value)
    except Exception as error:
        what = f"The functions {quoted(functions)}" if functions else "The members"
        raise MizerError(f"{what} cannot be sent to a cluster ({error}). Run without a client.") from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _users_modules(functions: Iterable[str]) -> list[Any]:
    installed = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    names = {str(getattr(registry.find(name), "__module__", "")) for name in functions}
    modules = [sys.modules.get(name) for name in names if not name.startswith("pymizer_")]
    return [
        module
        for module in modules
        if not (getattr(module, "__file__", None) or installed[0]).startswith(installed)
    ]


def _run_chunk(version: str, setting: bytes, part: bytes) -> Chunk:
    if version != pymizer_io.__version__:
        raise MizerError(
            f"A worker has pymizer-io {pymizer_io.__version__}, and this machine {version}. "
            "Install the same version on all."
        )
    task, registered, edition = pickle.loads(setting)
    registry.adopt(registered)
    defaults_edition(edition)
    return task.run(*pickle.loads(part))
