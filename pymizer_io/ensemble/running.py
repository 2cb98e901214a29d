"""A job of many members, cut into chunks and run here or on a cluster."""

import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from math import prod
from typing import Any

from pymizer_io.arguments import whole_number
from pymizer_io.ensemble import cluster
from pymizer_io.ensemble.fingerprint import digests
from pymizer_io.ensemble.members import Chunk, Member, Members, Task, task_for
from pymizer_io.ensemble.outputs import Output
from pymizer_io.ensemble.store import InMemory, OnDisk, Results
from pymizer_io.errors import MizerError
from pymizer_io.limits import check_run_memory
from pymizer_io.paths import PathLike
from pymizer_io.simulation import backends, registry
from pymizer_io.simulation.progress import shown_progress
from pymizer_io.simulation.rates.dispatch import Dispatch

_CHUNKS_PER_WORKER = 32  # so that no worker idles long at the end
_CHUNK_BYTES, _CHUNK_MEMBERS = 16e6, 256

Parts = Iterator[tuple[int, int, Members]]


@dataclass(frozen=True, eq=False)
class Job:
    """`size` members with the same saved times.

    `part(start, stop)` is called in the calling thread, a chunk at a time. What it returns is sent to
    a worker and iterated there. `fingerprint` is whatever identifies the inputs: a mapping, if a
    refusal to resume is to name what changed. `functions` are the users' functions that any member
    names, beyond those of the first.
    """

    size: int
    part: Callable[[int, int], Members]
    outputs: Sequence[Output]
    method: str
    backend: str
    fingerprint: Any
    keep: slice = field(default_factory=lambda: slice(None))
    functions: Sequence[str] = ()


def run_job(
    job: Job,
    workers: int | None = None,
    client: Any = None,
    store: PathLike | None = None,
    chunk_size: int | None = None,
    progress: bool = True,
    *,
    overwrite: bool = False,
) -> Results:
    """Run every member that the folder `store` lacks. With `overwrite`, another job's is emptied."""
    if client is not None and workers is not None:
        raise MizerError(
            "workers counts this machine's threads, and has no effect on a cluster. Leave it out."
        )
    if workers is None:
        workers = _cores() if client is None else cluster.slots(client)
    else:
        workers = whole_number(workers, "workers")
    probe = _first_member(job)
    dispatch = Dispatch(probe.params, lazily=True)
    functions = sorted({*job.functions, *dispatch.choices.users})
    # Decided once, and by the work alone, so that the results do not depend on how it is shared out.
    seconds = (
        backends.numpy_seconds(dispatch.model, job.method) * float(probe.schedule.steps.sum()) * job.size
    )
    gain = seconds if job.functions or not backends.obstacle(dispatch) else 0
    backend = backends.chosen(job.backend, gain, backends.loop_for(dispatch))
    task = replace(task_for(probe, job.outputs, job.method, backend, job.keep), quietly=job.backend == "auto")
    member_bytes = 8.0 * sum(map(prod, task.shapes.values()))
    usual = min(job.size / (_CHUNKS_PER_WORKER * workers), _CHUNK_BYTES / member_bytes, _CHUNK_MEMBERS)
    chunk_size = int(max(usual, 1)) if chunk_size is None else whole_number(chunk_size, "chunk_size")
    results: Results
    if store is None:
        what = f"The outputs of {job.size:,} members (give a file to stream them to, or save fewer times)"
        check_run_memory(job.size * member_bytes, what)
        results = InMemory(job.size, task.shapes, backend)
    else:
        check_run_memory(min(chunk_size, job.size) * member_bytes, "One chunk of members")
        results = OnDisk(
            store, job.size, inputs_of(job, functions), backend, job.backend == "auto", overwrite
        )
        task = replace(task, backend=results.backend)
    missing = results.missing()
    ranges = (
        (at, min(at + chunk_size, end)) for start, end in missing for at in range(start, end, chunk_size)
    )
    parts = ((start, stop, job.part(start, stop)) for start, stop in ranges)
    if client is not None:
        chunks = cluster.run(client, task, parts, functions)
    elif workers > 1 and task.backend == "numba" and not functions:
        chunks = _on_threads(task, parts, workers)
    else:
        # Python code gains nothing from threads, and a user's function, least of all R's, may not bear them.
        chunks = (task.run(*part) for part in parts)
    done = job.size - sum(end - start for start, end in missing)
    with closing(chunks), shown_progress(progress, job.size, "Projecting") as show:
        show(done)
        for chunk in chunks:
            results.add(chunk)
            done += chunk.stop - chunk.start
            show(done)
    return results


def inputs_of(job: Job, functions: Iterable[str]) -> dict[str, str]:
    """A digest of each thing that the job's results depend on."""
    given = job.fingerprint if isinstance(job.fingerprint, dict) else {"inputs": job.fingerprint}
    return digests(
        given
        | {
            "number of members": job.size,
            "outputs": [(output.name, output.dims, output.over_intervals) for output in job.outputs],
            "method": job.method,
            "times kept": repr(job.keep),
            "functions": {name: registry.find(name) for name in sorted(functions)}
            | {each.name: each.recognise for each in registry.extensions(installed=False)},
        }
    )


def _first_member(job: Job) -> Member:
    first_error = None
    for index in range(job.size):
        [member] = job.part(index, index + 1)
        if isinstance(member, Member):
            return member
        first_error = first_error or member
    raise first_error or MizerError("The ensemble has no members.")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_threads(task: Task, parts: Parts, workers: int) -> Generator[Chunk, None, None]:
    """The compiled loop releases the interpreter's lock, so threads need no copies and nothing started."""
    stop = threading.Event()
    running: set[Future[Chunk]] = set()
    with ThreadPoolExecutor(workers, thread_name_prefix="pymizer-io") as pool:
        try:
            while True:
                for part in islice(parts, 2 * workers - len(running)):
                    running.add(pool.submit(task.run, *part, stop.is_set))
                if not running:
                    return
                # Without a timeout Windows would not deliver Ctrl-C.
                finished, running = wait(running, timeout=0.25, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in finished)
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
