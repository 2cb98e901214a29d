"""`mizer_<rate>`: mizer's own calculation of each rate, whatever function the model names for it.

These are the building blocks of users' functions. Given a plain numpy array, each returns a plain
array; otherwise a labelled one. What is left out comes from the model: its initial state and effort,
and its own earlier rates.
"""

from collections.abc import Callable, Mapping
from inspect import Parameter, Signature
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine import mortality, resource
from pymizer_engine.rates import CHAIN, Known
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.values import unlabelled
from pymizer_io.simulation.effort import effort_by_gear
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.simulation.rates.calling import STATE, UserFunction, in_order
from pymizer_io.simulation.rates.dispatch import Dispatch, rates_in
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.registry import stock

_EITHER = Parameter.POSITIONAL_OR_KEYWORD


def _known(params: MizerParams, n: Any, n_pp: Any, n_other: Any, t: Any, given: dict[str, Any]) -> Known:
    """The state with the earlier rates among `given`, which keeps only what is left over."""
    known = state_of(require_params(params), n, n_pp, n_other)._asdict() | {"t": number(t, "t")}
    effort = given.pop("effort", None)
    # A harvest rule's effort is the user's own arithmetic, so it is taken as it is.
    exact = isinstance(effort, np.ndarray) and effort.shape == (len(params.gears),)
    known["effort"] = effort.astype(float) if exact else effort_by_gear(params, effort)
    for key in CHAIN.keys() & given.keys():
        if (value := given.pop(key)) is not None:
            known[key] = axes_of(params).plain(value, CHAIN[key].dims, key)
    return known


def _like_input(params: MizerParams, key: str, result: Any, plain: bool) -> Any:
    rate, result = CHAIN[key], np.array(result)
    return result if plain else axes_of(params).label(result, rate.dims, key, rate.long_name, rate.units)


def _any_plain(*arguments: Any) -> bool:
    return any(isinstance(argument, np.ndarray) for argument in arguments)


# The earlier rates that a stock calculation reads, where they are fewer than it is given. Computing the
# others could call the very function from which it was called.
_READS = {"mizerFMort": (), "mizerRDI": ("e_repro",), "constantEggRDI": ("e_growth", "mort", "diffusion")}


def _rate(python_name: str, r_name: str, key: str, summary: str) -> Callable[..., Any]:
    reads = _READS.get(r_name, CHAIN[key].needs)
    order = ("n", *reads) if r_name == "constantEggRDI" else (*STATE, *CHAIN[key].needs)

    def rate(params: MizerParams, *arguments: Any, **keywords: Any) -> Any:
        given = in_order(python_name, order, arguments, keywords)
        plain = _any_plain(*given.values())
        n, n_pp, n_other = (given.pop(name, None) for name in STATE[:-1])
        known = _known(params, n, n_pp, n_other, given.pop("t", 0), given)
        dispatch = Dispatch(params, given, lazily=True)
        dispatch.compute(known, reads)
        rule = dispatch.named_rule(key, r_name)
        return _like_input(params, key, dispatch.guarded(lambda: rule(dispatch.model, known)), plain)

    rate.__name__ = rate.__qualname__ = python_name
    rate.__doc__ = f"Return {summary}. R: {r_name}.\n\nThe result is plain numpy if any argument is."
    vars(rate)["__signature__"] = Signature(
        [
            Parameter("params", _EITHER),
            *(Parameter(name, _EITHER, default=0 if name == "t" else None) for name in order),
            Parameter("rest", Parameter.VAR_KEYWORD),
        ]
    )
    return stock(r_name)(rate)


mizer_encounter = _rate(
    "mizer_encounter", "mizerEncounter", "encounter", "the stock encounter rate, in g/year"
)
mizer_feeding_level = _rate("mizer_feeding_level", "mizerFeedingLevel", "feeding_level", "E / (E + h)")
mizer_e_repro_and_growth = _rate(
    "mizer_e_repro_and_growth", "mizerEReproAndGrowth", "e", "alpha (1 - f) E - metab, in g/year"
)
mizer_e_repro = _rate("mizer_e_repro", "mizerERepro", "e_repro", "psi max(e, 0), in g/year")
mizer_e_growth = _rate("mizer_e_growth", "mizerEGrowth", "e_growth", "max(e - e_repro, 0), in g/year")
mizer_diffusion = _rate(
    "mizer_diffusion", "mizerDiffusion", "diffusion", "the stock diffusion rate, in g^2/year"
)
mizer_pred_rate = _rate(
    "mizer_pred_rate", "mizerPredRate", "pred_rate", "the stock predation rate, in 1/year"
)
mizer_pred_mort = _rate(
    "mizer_pred_mort", "mizerPredMort", "pred_mort", "stock predation mortality, in 1/year"
)
mizer_f_mort = _rate("mizer_f_mort", "mizerFMort", "f_mort", "stock fishing mortality, in 1/year")
mizer_mort = _rate("mizer_mort", "mizerMort", "mort", "the sum of all mortality, in 1/year")
mizer_resource_mort = _rate(
    "mizer_resource_mort", "mizerResourceMort", "resource_mort", "stock resource mortality, in 1/year"
)
mizer_rdi = _rate("mizer_rdi", "mizerRDI", "rdi", "stock egg production, in 1/year")
constant_egg_rdi = _rate(
    "constant_egg_rdi",
    "constantEggRDI",
    "rdi",
    "the egg production that keeps the egg density constant, in 1/year",
)


def mizer_f_mort_gear(params: MizerParams, effort: Any = None) -> Any:
    """Return effort times catchability times selectivity, by gear, in 1/year. R: mizerFMortGear."""
    by_gear = _known(params, None, None, None, 0, {"effort": effort})["effort"]
    result = mortality.f_mort_gear(engine_model(params), by_gear)
    if _any_plain(effort):
        return result
    return axes_of(params).label(
        result, ("gear", "species", "w"), "f_mort_gear", "fishing mortality by gear", "year-1"
    )


@stock("mizerRates")
def mizer_rates(
    params: MizerParams,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    t: float = 0,
    effort: Any = None,
    rates_fns: Mapping[str, Callable[..., Any]] | None = None,
    **extra: Any,
) -> dict[str, Any]:
    """Return all rates in order, each from `rates_fns` or else the model's function. R: mizerRates."""
    known = _known(params, n, n_pp, n_other, t, {"effort": effort})
    dispatch = Dispatch(params, extra, lazily=True)
    for key, rate in CHAIN.items():
        if rates_fns and rate.name in rates_fns:
            rule = dispatch.user_rule(
                key, UserFunction(params, rate.name, rate.long_name, extra, rates_fns[rate.name])
            )
            known[key] = rule(dispatch.model, known)
        else:
            dispatch.compute(known, [key])
    return {
        key: _like_input(params, key, value, _any_plain(n, n_pp, effort))
        for key, value in rates_in(known).items()
    }


def _density_dependence(python_name: str, r_name: str) -> Callable[..., Any]:
    formula, columns = DENSITY_DEPENDENCE[r_name]

    def rdd(rdi: Any, species_params: Any = None, **ignored: Any) -> Any:
        is_table = isinstance(species_params, Mapping | pd.DataFrame)
        if absent := [name for name in columns if not is_table or name not in species_params]:
            raise MizerError(f"{r_name} needs species_params with the columns {quoted(absent)}. Add them.")
        eggs, values = numbers(rdi, "rdi"), [numbers(species_params[name], name) for name in columns]
        if any(1 not in (eggs.size, each.size) and eggs.shape[-1:] != each.shape for each in values):
            raise MizerError(f"{r_name}: rdi has shape {eggs.shape}, but needs one value for each species.")
        with np.errstate(all="ignore"):
            result = np.array(np.broadcast_arrays(formula(eggs, *values), eggs)[0])
        return (
            rdi.copy(data=result).rename("rdd")
            if hasattr(rdi, "dims") and rdi.shape == result.shape
            else result
        )

    rdd.__name__ = rdd.__qualname__ = python_name
    rdd.__doc__ = f"Return recruitment in 1/year: {formula.__doc__}"
    return stock(r_name)(rdd)


beverton_holt_rdd = _density_dependence("beverton_holt_rdd", "BevertonHoltRDD")
ricker_rdd = _density_dependence("ricker_rdd", "RickerRDD")
sheperd_rdd = _density_dependence("sheperd_rdd", "SheperdRDD")
no_rdd = _density_dependence("no_rdd", "noRDD")
constant_rdd = _density_dependence("constant_rdd", "constantRDD")


def _resource_dynamics(name: str) -> Callable[..., Any]:
    step = resource.DYNAMICS[name]

    def dynamics(
        params: MizerParams,
        n: Any = None,
        n_pp: Any = None,
        n_other: Any = None,
        rates: Mapping[str, Any] | None = None,
        t: float = 0,
        dt: float = 0.1,
        resource_rate: Any = None,
        resource_capacity: Any = None,
        **ignored: Any,
    ) -> Any:
        known = _known(params, n, n_pp, n_other, t, {"resource_mort": (rates or {}).get("resource_mort")})
        dispatch, axes = Dispatch(params, lazily=True), axes_of(params)
        mort = dispatch.compute(known, ["resource_mort"])["resource_mort"]
        rate, capacity = (
            own if value is None else axes.plain(value, ("w_full",), what)
            for what, value, own in (
                ("resource_rate", resource_rate, params.raw.rr_pp),
                ("resource_capacity", resource_capacity, params.raw.cc_pp),
            )
        )
        result = np.array(
            dispatch.guarded(lambda: step(known["n_pp"], mort, number(dt, "dt"), rate, capacity))
        )
        return (
            result
            if _any_plain(n, n_pp)
            else axes.label(result, ("w_full",), "n_pp", "resource number density", "g-1")
        )

    dynamics.__name__ = dynamics.__qualname__ = name
    dynamics.__doc__ = f"Return the resource after a step dt of {step.__doc__}"
    return stock(name)(dynamics)


resource_semichemostat = _resource_dynamics("resource_semichemostat")
resource_logistic = _resource_dynamics("resource_logistic")
resource_constant = _resource_dynamics("resource_constant")


@stock("constant_other")
def constant_other(params: MizerParams, n_other: Mapping[str, Any], component: str, **ignored: Any) -> Any:
    """Return a component's state unchanged, as the dynamics of one that is fixed. R: constant_other."""
    if not isinstance(n_other, Mapping) or not isinstance(component, str) or component not in n_other:
        raise MizerError(f'n_other has no component "{component}". Give a mapping from name to state.')
    return unlabelled(n_other[component])
