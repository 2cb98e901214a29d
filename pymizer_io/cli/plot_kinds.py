"""The kinds of plot that the command offers, and what each is drawn from."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pymizer_io as mz
from pymizer_io.errors import MizerError, suggestion

PLOTS = {
    "overview": "plot",
    "spectra": "plot_spectra",
    "cdf": "plot_cdf",
    "biomass": "plot_biomass",
    "yield": "plot_yield",
    "yield-gear": "plot_yield_gear",
    "feeding-level": "plot_feeding_level",
    "pred-mort": "plot_pred_mort",
    "f-mort": "plot_f_mort",
    "diet": "plot_diet",
    "growth-curves": "plot_growth_curves",
    "biomass-observed": "plot_biomass_observed_vs_model",
    "yield-observed": "plot_yield_observed_vs_model",
    "biomass-species": "plot_biomass_vs_species",
    "number-species": "plot_number_vs_species",
    "yield-species": "plot_yield_vs_species",
    "yield-size": "plot_yield_vs_size",
    "death": "plot_death",
    "resource-pred": "plot_resource_pred",
    "energy-budget": "plot_energy_budget",
    "component": "plot_component",
    "relative": "plot_spectra_relative",
    "biomass-relative": "plot_biomass_relative",
    "yield-relative": "plot_yield_relative",
    "ensemble": "plot_ensemble",
    "map": "plot_map",
}
_OVER_TIME = ("biomass", "yield", "yield-gear")
_RELATIVE = ("relative", "biomass-relative", "yield-relative")
_COMPARABLE = ("spectra", "cdf", "biomass", "yield", *_RELATIVE)


@dataclass(frozen=True)
class Source:
    """What a file holds: a model, a run, or the Dataset of an ensemble or a grid."""

    file: Path
    name: str | None
    subject: Any
    only_kind: str | None = None  # of a Dataset

    def check_kind(self, kind: str) -> None:
        if self.only_kind not in (None, kind):
            raise MizerError(f"{self.file} holds no model or run, only results. Use --kind {self.only_kind}.")
        if kind in ("ensemble", "map") and not self.only_kind:
            command = "ensemble" if kind == "ensemble" else "ocean grid"
            raise MizerError(
                f"{self.file} holds one model or run. This plot needs a file from: pymizer-io {command}"
            )
        if kind in _OVER_TIME and not isinstance(self.subject, mz.MizerSim):
            raise MizerError(
                f"{self.file} holds a model, and this plot needs a run. Make one with: pymizer-io run"
            )

    def check_species(self, names: Iterable[str]) -> None:
        """A command refuses a misspelt name, where mizer's functions would warn and go on."""
        from pymizer_io.model.sim import params_of

        known = (
            list(self.subject.indexes.get("species", ()))
            if self.only_kind
            else params_of(self.subject).species
        )
        for name in names:
            if name not in known:
                raise MizerError(f'There is no species "{name}". {suggestion(name, known)}')


@contextmanager
def source_in(file: Path, name: str | None) -> Iterator[Source]:
    from pymizer_io.storage.netcdf.opening import open_results

    if not (kind := _plot_for(file)):
        yield Source(file, name, mz.read(file, name=name))
        return
    try:
        results = open_results(file, decode_times=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise MizerError(
            f"{file}: these results cannot be read ({error}). Copy or make them again."
        ) from error
    with results:
        yield Source(file, name, results, kind)


def _plot_for(file: Path) -> str | None:
    """The plot that suits a file of results, "map" or "ensemble"; None for any other file."""
    from pymizer_io.storage.netcdf import layout
    from pymizer_io.storage.netcdf.opening import opened

    if not layout.is_netcdf(file):
        return None
    with opened(file) as source:
        if str(source.attribute(None, layout.KIND_ATTRIBUTE)) == "grid":
            return "map"
        return "ensemble" if {"failed", "reason"} <= set(source.variables) else None


def time_options(time: list[float] | None, kind: str) -> dict[str, Any]:
    """`--time` under the name that this kind of plot gives it."""
    if not time:
        return {}
    if kind in (*_OVER_TIME, "ensemble"):
        if len(set(time)) != 2:
            raise MizerError("This plot is against time. Give --time twice, for its start and its end.")
        return {"tlim": sorted(set(time))}
    if kind == "map" and len(time) > 1:
        raise MizerError("A map shows one time. Give --time once.")
    return {"time": time[0]} if kind == "map" else {"time_range": time}


def options_of(kind: str, source: Source) -> set[str]:
    """The names of the options that this kind of plot takes."""
    from pymizer_io.plots.overview import overview_options

    if kind == "overview":
        return set().union(*overview_options(source.subject).values())
    return set(inspect.signature(getattr(mz, PLOTS[kind])).parameters)


def component_in(source: Source, variable: str | None) -> str:
    """The component that `--variable` names, or else the model's only one."""
    from pymizer_io.model.sim import params_of
    from pymizer_io.simulation.extending.quantities import parts_of

    names = list(parts_of(params_of(source.subject)))
    if variable is None and len(names) != 1:
        raise MizerError(f"{source.file}: name a component with --variable. {suggestion('', names)}")
    return variable or names[0]


def drawing(kind: str, first: Source, second: Source | None) -> Callable[..., Any]:
    """The plotting function, waiting only for its options."""
    first.check_kind(kind)
    if second is None:
        if kind in _RELATIVE:
            raise MizerError(f"The {kind} plot needs a second model or run. Add --compare FILE.")
        return partial(getattr(mz, PLOTS[kind]), first.subject)
    if kind not in _COMPARABLE:
        raise MizerError(
            f"--compare applies to these kinds of plot: {', '.join(_COMPARABLE)}. Choose with --kind."
        )
    second.check_kind(kind)
    subjects = (first.subject, second.subject)
    names = [each.name or each.file.name for each in (first, second)]
    if names[0] == names[1]:
        names = [str(first.file), str(second.file)]
    if kind in _RELATIVE:
        return partial(getattr(mz, PLOTS[kind]), *subjects)
    if kind in _OVER_TIME:
        return partial(mz.plot2, *map(getattr(mz, f"get_{kind}"), subjects), *names, params=first.subject)
    return partial(getattr(mz, f"plot_{kind}2"), *subjects, *names)
