"""`get_<rate>`: each rate through the model's own choice of function.

For a model, a rate is taken at the initial state, or at the `n`, `n_pp`, `n_other` and `t` given. For
a run it is taken at each saved time within `time_range`, with that time's own state and effort.
Further keywords go to users' functions. Axes of length one are kept.
"""

from inspect import Parameter, Signature
from typing import Any

import xarray as xr

from pymizer_engine import mortality
from pymizer_engine.rates import CHAIN
from pymizer_io.model.sim import Subject, params_of, subject_by_any_name
from pymizer_io.simulation.rates.calling import in_order
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.instants import instants_of


def _rate(key: str, subject: Subject, given: dict[str, Any], extra: dict[str, Any]) -> xr.DataArray:
    instants, rate = instants_of(subject, **given), CHAIN[key]
    dispatch = Dispatch.for_rates(params_of(subject), extra)
    return instants.collect(
        dispatch, [key], lambda known: known[key], dispatch.dims(key), key, rate.long_name, rate.units
    )


_OPTIONS = {"t": None, "effort": None, "time_range": None, "drop": False}


def _getter(
    name: str, key: str, summary: str, then: tuple[str, ...] = ("t",), first: tuple[str, ...] = ()
) -> Any:
    """`first` and `then` are what R's function takes by position before and after the state."""
    order = (*first, "n", "n_pp", "n_other", *then)

    def get(object: Subject, *arguments: Any, **keywords: Any) -> xr.DataArray:
        extra = in_order(name, order, arguments, keywords)
        given = {option: extra.pop(option, None) for option in dict.fromkeys([*order, *_OPTIONS])}
        drop = given.pop("drop")
        return _dropped(_rate(key, object, given, extra), drop)

    get.__name__ = get.__qualname__ = name
    get.__doc__ = f"{summary}\n\n{_HOW}"
    either, named = Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY
    vars(get)["__signature__"] = Signature(
        [
            Parameter("object", either),
            *(Parameter(option, either, default=_OPTIONS.get(option)) for option in order),
            *(
                Parameter(option, named, default=_OPTIONS[option])
                for option in _OPTIONS
                if option not in order
            ),
            Parameter("extra", Parameter.VAR_KEYWORD),
        ]
    )
    return subject_by_any_name(get)


def _dropped(rate: xr.DataArray, drop: bool) -> xr.DataArray:
    return rate.squeeze() if drop and "time" in rate.dims else rate


_HOW = """object            A model, taken at its initial state; or a run, taken at each saved time.
n, n_pp, n_other  For a model: other densities of fish and resource, and other states of components.
t, effort         For a model: another time, and another effort.
time_range        For a run: one saved time, or the first and the last.
drop              Remove a run's axes of length one.

Further keywords go to the model's own functions."""

get_encounter = _getter(
    "get_encounter",
    "encounter",
    "Return the food that one fish comes across, in g/year. R: getEncounter.",
)
get_encounter.__doc__ = f"""{get_encounter.__doc__}

>>> params = mz.example()
>>> mz.get_encounter(params).dims
('species', 'w')
>>> lean = mz.get_encounter(params, n_pp=params.initial_n_pp / 2) / mz.get_encounter(params)
>>> round(lean.sel(species="Sprat")[0].item(), 3)
0.5"""
get_feeding_level = _getter(
    "get_feeding_level",
    "feeding_level",
    "Return the share of the maximum intake that is eaten. R: getFeedingLevel.",
    ("time_range", "drop"),
)
get_e_repro_and_growth = _getter(
    "get_e_repro_and_growth",
    "e",
    "Return the energy left after metabolism, in g/year. R: getEReproAndGrowth.",
)
get_e_repro = _getter(
    "get_e_repro", "e_repro", "Return the energy spent on reproduction, in g/year. R: getERepro."
)
get_e_growth = _getter("get_e_growth", "e_growth", "Return the growth rate, in g/year. R: getEGrowth.")
get_diffusion = _getter(
    "get_diffusion", "diffusion", "Return the spread of growth, in g^2/year. R: getDiffusion."
)
get_pred_rate = _getter(
    "get_pred_rate",
    "pred_rate",
    "Return the rate at which each predator would eat prey of each size, in 1/year. R: getPredRate.",
)
get_pred_mort = _getter(
    "get_pred_mort",
    "pred_mort",
    "Return predation mortality, in 1/year. R: getPredMort.",
    ("time_range", "drop"),
)
get_mort = _getter("get_mort", "mort", "Return total mortality, in 1/year. R: getMort.", ("effort", "t"))
get_resource_mort = _getter(
    "get_resource_mort",
    "resource_mort",
    "Return predation mortality of the resource, in 1/year. R: getResourceMort.",
)
get_rdi = _getter("get_rdi", "rdi", "Return egg production before density dependence, in 1/year. R: getRDI.")
get_rdd = _getter(
    "get_rdd",
    "rdd",
    "Return recruitment after density dependence, in 1/year, from `rdi` if given. R: getRDD.",
    ("t", "rdi"),
)
get_f_mort = _getter(
    "get_f_mort",
    "f_mort",
    "Return fishing mortality from all gears, in 1/year; for a table of `effort`, by time. R: getFMort.",
    first=("effort", "time_range", "drop"),
)


@subject_by_any_name
def get_f_mort_gear(
    object: Subject,
    effort: Any = None,
    time_range: Any = None,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    t: float | None = None,
) -> xr.DataArray:
    """Return fishing mortality by gear, in 1/year. R: getFMortGear.

    As in R, this is effort times catchability times selectivity even where the model has its own FMort
    function, and so does not depend on the state.
    """
    instants = instants_of(object, n=n, n_pp=n_pp, n_other=n_other, t=t, effort=effort, time_range=time_range)
    dispatch = Dispatch(params_of(object), lazily=True)
    dims, long_name = ("gear", "species", "w"), "fishing mortality by gear"
    return instants.collect(
        dispatch,
        [],
        lambda known: mortality.f_mort_gear(dispatch.model, known["effort"]),
        dims,
        "f_mort_gear",
        long_name,
        "year-1",
    )


@subject_by_any_name
def get_rates(
    params: Subject,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    effort: Any = None,
    t: float | None = None,
    *,
    time_range: Any = None,
    **extra: Any,
) -> dict[str, Any]:
    """Return every rate at once, under the names that R's getRates() gives them.

    The arguments are those of `get_encounter`.
    """
    instants = instants_of(params, n=n, n_pp=n_pp, n_other=n_other, t=t, effort=effort, time_range=time_range)
    return instants.all_rates(Dispatch.for_rates(params_of(params), extra))


def get_output(object: Subject, name: str, time_range: Any = None) -> xr.DataArray:
    """Return an output that one of a model's extensions declares, for a run at each time in `time_range`."""
    dispatch = Dispatch.for_rates(params_of(object))
    it, value = dispatch.output(name)
    instants = instants_of(object, time_range=time_range)
    return instants.collect(dispatch, [], value, it.dims, name, it.long_name, it.units)
