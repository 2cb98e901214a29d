"""`validate`: proving that a model gives R's numbers."""

import os
from pathlib import Path
from typing import Any

from pymizer_io import rds
from pymizer_io.errors import MizerError, MizerNotice, quoted, unheard
from pymizer_io.model import MizerSim
from pymizer_io.model.sim import params_of
from pymizer_io.paths import PathLike
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.storage.r_objects import objects
from pymizer_io.validation.distance import TOLERANCE, tolerance_of
from pymizer_io.validation.inputs import SubjectOrFile, opened
from pymizer_io.validation.live import ask_mizer
from pymizer_io.validation.model_checks import against_record
from pymizer_io.validation.record_file import read_record, write_record
from pymizer_io.validation.saved_run import Rerun
from pymizer_io.validation.verdict import Validation


def validate(
    object: SubjectOrFile,
    *,
    live: bool = False,
    record: PathLike | None = None,
    against: PathLike | None = None,
    tolerance: float = TOLERANCE,
    dt: float | None = None,
    method: str | None = None,
    t_max: float | None = None,
    name: str | None = None,
    backend: str = "auto",
    **extra: Any,
) -> Validation:
    """Return how closely a model or run, or the file that holds it, gives the numbers that R gives.

    A saved run is rerun with its own effort, step and method, and every saved state is compared. This
    needs no R. A model has no results of its own, so it needs `live`, `record` or `against`.

    object      A run or a model, or the path of a file.
    live        Run the model in the installed mizer, and compare every rate, a step by each method, a
                projection of `t_max` years (10) and the summaries.
    record      Do that, and keep mizer's results in this NetCDF file.
    against     Compare with such a file, where there is no R.
    tolerance   The relative error that any one value may have, beyond its own rounding noise.
    dt, method  Stand in for what the run records, or does not.
    name        Which object, if the file holds several.
    backend     As in `project`.

    In a rerun, further keywords go to the model's own functions, as they did in `project`.

    >>> sim = mz.example("shelf_sea_run")  # made by mizer
    >>> mz.validate(sim).agrees
    True
    >>> mz.validate(sim.replace(effort=sim.effort * 1.001)).agrees
    False
    """
    tolerance, live = tolerance_of(tolerance), live or record is not None
    given = {"t_max": t_max, "dt": dt, "method": method}
    _check_mode(live, record, against, [key for key, value in given.items() if value is not None], extra)
    subject = opened(object, name, "object")
    if not live and against is None and not isinstance(subject, MizerSim):
        raise MizerError(
            "This is a model, and holds no results to compare with. Give a run saved by R's project(); or "
            "run the model in mizer with live=True (command line: --live); or give a record of mizer's "
            "results with against= (--against)."
        )
    dispatch = Dispatch(params_of(subject), extra)
    if isinstance(subject, MizerSim) and not live and against is None:
        rerun = Rerun(subject, dispatch, tolerance, backend, dt, method)
        return Validation("the saved run", tolerance, tuple(rerun.checks()), tuple(rerun.notes))
    with unheard(MizerNotice):  # a copy's notices would repeat or contradict the model's own
        if against is not None:
            results = read_record(against)
        else:
            results = ask_mizer(subject, _r_object_in(object, name), dispatch, t_max, dt, method)
    if record is not None:
        write_record(results, record)
    checks, notes = against_record(results, dispatch, tolerance, backend)
    reference = results.made_by if live else f"the record of {results.made_by}"
    return Validation(reference, tolerance, tuple(checks), tuple(notes))


def _check_mode(live: bool, record: Any, against: Any, given: list[str], extra: dict[str, Any]) -> None:
    if against is not None and live:
        raise MizerError("Compare with mizer itself (live, record) or with a record (against), not both.")
    if against is not None and given:
        raise MizerError(f"A record fixes its own projection, so leave out {quoted(given)}.")
    if "t_max" in given and not live:
        raise MizerError(
            "t_max is the length of a live comparison. A saved run is compared whole: leave it out."
        )
    if extra and (live or against is not None):
        raise MizerError(
            f"There is no argument {quoted(extra)} for a comparison with mizer. Check the spelling."
        )
    if record is not None and not (isinstance(record, str | os.PathLike) and Path(record).suffix == ".nc"):
        raise MizerError(f"record must name a NetCDF file to write, ending in .nc; got {record!r}.")


def _r_object_in(path: Any, name: str | None) -> rds.RValue:
    """The object as its R file holds it. Given that, mizer tests our reading and upgrading too."""
    if not isinstance(path, str | os.PathLike):
        return None
    try:
        return objects.choose(objects.contents(rds.load(path)), name)
    except MizerError:  # it opened, so it is NetCDF
        return None
