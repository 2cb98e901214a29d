"""Recognising mizerReef's models, and declaring what each has."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, notice, quoted
from pymizer_io.extensions import pools
from pymizer_io.extensions.reef import building, equations, layout, refuge, setters, tuning
from pymizer_io.extensions.reef.layout import NAME, NAMED_RATES, POOLS, is_true, refuge_entry, refuge_path
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.extending.declaration import Component, Declaration, Extension, Output, Parameter
from pymizer_io.simulation.extending.quantities import stored_at, with_values
from pymizer_io.simulation.extending.recognising import recorded_extensions
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import known_at

_FLUX: dict[str, Any] = {"units": "g year-1", "scales": 1, "per_time": 1}
_SENESCENCE = ("other_params", "ext_mort_params")
_DYNAMICS = {
    "algae": {"algae_dynamics": equations.algae_dynamics, "algae_dynamics_cc": equations.algae_dynamics_cc},
    "detritus": {
        "detritus_dynamics": equations.detritus_dynamics,
        "detritus_dynamics_cc": equations.detritus_dynamics_cc,
    },
}
_PARAMETERS = {
    "algae": {
        "algae_growth": Parameter("production of algae", where=("other_params", "algae", "growth"), **_FLUX)
    },
    "detritus": {
        "detritus_external": Parameter(
            "influx of detritus", where=("other_params", "detritus", "external"), **_FLUX
        ),
        **{
            key: Parameter(f"share of {what} that become detritus", where=("other_params", "detritus", key))
            for key, what in (("sen_decomp", "deaths of old age"), ("ext_decomp", "external deaths"))
        },
    },
}
_OUTPUTS = {
    "algae": {
        "algae_production": Output("algae produced", equation=equations.algae_production, **_FLUX),
        "algae_consumption": Output(
            "algae eaten", ("species",), equation=equations.algae_consumption, **_FLUX
        ),
        "algae_turnover": Output(
            "share of algae lost", (), "year-1", per_time=1, equation=equations.algae_turnover
        ),
    },
    "detritus": {
        "detritus_production": Output(
            "detritus produced", ("detritus_source",), equation=equations.detritus_production, **_FLUX
        ),
        "detritus_consumption": Output(
            "detritus eaten", ("species",), equation=equations.detritus_consumption, **_FLUX
        ),
    },
}
_BY_SIZE = ("species", "w")
_SHARED_OUTPUTS = {
    "vulnerable": Output("share in the open", _BY_SIZE, equation=refuge.vulnerable),
    "sen_mort": Output("mortality of old age", _BY_SIZE, "year-1", per_time=1, equation=equations.sen_mort),
}
_DENSITY = Output("number of refuges", ("refuge_bin",), scales=1, equation=refuge.density)


def _recognise(params: MizerParams) -> Declaration | None:
    raw, is_recorded = params.raw, NAME in recorded_extensions(params)
    stored, is_first = raw.other_params, layout.is_first_version(params)
    has_data = "refuge_params" in stored and "refuge_user" in raw.species_params
    if not (is_recorded or (has_data and "ext_mort_params" in stored)):
        return None
    _refuse_doubtful(params, is_recorded)
    fed = [pool for pool in POOLS if pool in raw.other_dynamics]
    axes, parameters = _refuge_parts(params)
    parameters |= _senescence(params)
    for pool in fed:
        parameters |= _PARAMETERS[pool] | pools.rho_parameters(params, pool)
        where = ("other_params", pool, "capacity")
        if raw.other_dynamics[pool] == f"{pool}_dynamics_cc" or stored_at(params, where) is not None:
            parameters[f"{pool}_capacity"] = Parameter(f"capacity for {pool}", (), "g", scales=1, where=where)
    rates = {"Encounter": equations.encounter, "FeedingLevel": equations.feeding_level}
    rates |= {"PredMort": equations.pred_mort, "Mort": equations.mort}
    named = rates | {"Encounter": equations.named_encounter}
    named |= {"PredMort": equations.first_pred_mort} if is_first else {}
    is_live = not (is_first or is_true(stored.get("new_refuge")))
    return Declaration(
        axes=axes | {"detritus_source": equations.DETRITUS_SOURCES},
        components={
            pool: Component(
                f"biomass of {pool}", (), "g", kind="biomass", held=pool != "algae" or not is_live
            )
            for pool in fed
        },
        parameters=parameters,
        constants=partial(_constants, bins=len(axes.get("refuge_bin", ()))),
        functions={
            **{rate: {NAMED_RATES[rate]: equation} for rate, equation in named.items()},
            "Rates": {"reefRates": None},
            "other_dynamics": {"constant_dynamics": pools.held}
            | {name: it for pool in fed for name, it in _DYNAMICS[pool].items()},
            "other_encounter": {"encounter_contribution": pools.food},
        },
        rates={} if is_first else rates,
        # In R, naming therMizer's functions drops the refuge without a word.
        over_named=[] if is_first else [rate for rate in rates if raw.rates_funcs[rate] != NAMED_RATES[rate]],
        outputs=_SHARED_OUTPUTS
        | ({"refuges": _DENSITY} if axes else {})
        | {name: it for pool in fed for name, it in _OUTPUTS[pool].items()},
        edited=partial(pools.edited, fed),
        reshaped=partial(building.reshaped, fed),
        rebalanced=tuning.rebalanced,
    )


def _refuse_doubtful(params: MizerParams, is_recorded: bool) -> None:
    raw, is_first = params.raw, layout.is_first_version(params)
    if (method := refuge_entry(params, "method")) is None:
        raise MizerError(
            'The model records it, but has no other_params["refuge_params"]. If it is not meant to have a '
            "refuge, take the record out of params.extensions."
        )
    if not isinstance(method, str) or method not in layout.METHODS:
        raise MizerError(f"The refuge's method is {method!r:.80}, and not one of {quoted(layout.METHODS)}.")
    if "include_sen_mort" not in raw.other_params and is_first:
        raise MizerError(
            "The model is from a draft before February 2024, whose formulas differ from 1.0.0's."
        )
    if is_first and is_true(raw.other_params.get("degrade")):
        raise MizerError(
            'Version 1\'s degradation is not ported. Set other_params["degrade"] to False, or call '
            "extensions.reef.upgrade_reef_params() and then set_degradation()."
        )
    version = recorded_extensions(params).get(NAME, "")
    if version and version.startswith("1") != is_first:
        raise MizerError(
            f"The model records version {version}, but is laid out as version {1 if is_first else 2} saves. "
            "Correct params.extensions."
        )
    unnamed = [name for rate, name in NAMED_RATES.items() if raw.rates_funcs[rate] != name]
    if unnamed and raw.rates_funcs["Rates"] == "reefRates" and (is_first or not is_recorded):
        raise MizerError(
            f"In R, reefRates calls {quoted(unnamed)} in place of what the model names. Name those, or "
            'keep the others with set_rate_function(params, "Rates", "mizerRates").'
        )
    if not (is_first or is_recorded) and len(unnamed) == len(NAMED_RATES):
        raise MizerError(
            "The model has its data but does not record it, so R would ignore the refuge. To apply that, "
            f'record it, as in params.replace(extensions={{"{NAME}": "sizespectrum/{NAME}"}}).'
        )


def _senescence(params: MizerParams) -> dict[str, Parameter]:
    """Version 1 raises sen_prop to a power, so that no fixed power of a factor on time scales it."""
    rate = Parameter("mortality of old age at w_max", (), "year-1", where=(*_SENESCENCE, "sen_prop"))
    curve = stored_at(params, (*_SENESCENCE, "sen_curve"))
    is_raised = layout.is_first_version(params) and isinstance(curve, float) and curve > 0
    return {
        "sen_prop": replace(rate, per_time=1 / curve if is_raised else 1),
        "sen_curve": Parameter("exponent of the mortality of old age", where=(*_SENESCENCE, "sen_curve")),
    }


def _refuge_parts(params: MizerParams) -> tuple[dict[str, Any], dict[str, Parameter]]:
    """The axis of a refuge's bins, if fish compete within them, and its parameters."""
    method, at = refuge_entry(params, "method"), partial(refuge_path, params)
    table = refuge_entry(params, "method_params")

    def of_profile(long_name: str, where: tuple[str, ...], units: str = "1") -> Parameter:
        def setter(model: MizerParams, values: Array) -> MizerParams:
            return setters.set_refuge(with_values(model, where, values))

        return Parameter(long_name, (), units, where=where, setter=setter)

    most = "greatest share that hides"
    if method != "competitive":
        found = {"refuge": Parameter("share that hides", _BY_SIZE, where=at("refuge"))}
        if method != "noncomplex" and isinstance(table, pd.DataFrame):
            found["max_protect"] = of_profile(most, at("max_protect"))
        if method == "sigmoidal" and isinstance(table, pd.DataFrame):
            found["prop_protect"] = of_profile(
                "share of small fish that hide", (*at("method_params"), "prop_protect")
            )
            found["L_refuge"] = of_profile("length of a refuge", (*at("method_params"), "L_refuge"), "cm")
        return {}, found
    if not isinstance(table, pd.DataFrame | Mapping) or "refuge_density" not in table:
        raise MizerError(
            "A competitive refuge needs method_params, a table with refuge_density. See set_refuge()."
        )
    holes = (*at("method_params"), "refuge_density")
    return {"refuge_bin": [str(k + 1) for k in range(np.size(table["refuge_density"]))]}, {
        "refuge_density": Parameter("number of refuges", ("refuge_bin",), scales=1, where=holes),
        "tau": Parameter("share of refuges that are used", where=at("tau")),
        "max_protect": Parameter(most, where=at("max_protect")),
    }


def _constants(params: MizerParams, bins: int) -> dict[str, Any]:
    is_first = layout.is_first_version(params)
    if is_first and params.raw.rates_funcs["PredMort"] == "reefPredMort" and len(params.species) > 1:
        notice(
            f'As in {NAME} 1, only "{params.species[0]}" kills fish, {len(params.species)} times over. '
            "extensions.reef.upgrade_reef_params() gives the model version 2's corrected formulas."
        )
    return {
        "is_first": is_first,
        "grazes_by_hunger": layout.grazes_by_hunger(params),
        "senesces": is_true(params.raw.other_params.get("include_sen_mort")),
        "refuge_user": layout.trait(params, "refuge_user").astype(float),
        "blocked": layout.trait(params, layout.blocked_column(params)),
        "satiation": layout.trait(params, "satiation"),
        "bins": refuge.bins_of(params, bins) if bins else None,
        "bleaching": refuge.bleaching(params, bins) if bins else None,
        "growth_boost": refuge.boost(params, "growth"),
        "capacity_boost": refuge.boost(params, "capacity"),
        "initial": known_at(params, t=Dispatch(params, lazily=True).first_time),
    }


_FUNCTIONS = ("reefRates", *NAMED_RATES.values(), *(name for each in _DYNAMICS.values() for name in each))
EXTENSION = Extension(
    NAME,
    _recognise,
    (*_FUNCTIONS, "constant_dynamics", "encounter_contribution"),
    versions=("1.0.0", "1.0.1", "2.0", "2.1.0"),  # 2.1.0 was the number of a draft of 2.0
)
