"""The equations of mizerMR, and how its models are known.

Resource r is a number density N_r over w_full, which species i searches for with the weight theta_ir:

    prey of i = fish + sum_r theta_ir N_r,    mu_r = sum_i theta_ir pred_rate_i

Each row then takes a step of its own resource dynamics, with its own rate and capacity.
"""

from collections.abc import Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.equations.instant import Now
from pymizer_engine.kernels import RatioKernels
from pymizer_engine.model import Array, Model
from pymizer_engine.resource import DYNAMICS
from pymizer_io.errors import MizerError, warn
from pymizer_io.extensions.multiple_resources import spectra
from pymizer_io.extensions.multiple_resources.spectra import BY_SIZE, NAME, STATE
from pymizer_io.model.internals import classes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.versions import version_numbers
from pymizer_io.simulation.extending.declaration import Component, Declaration, Extension, Output, Parameter
from pymizer_io.simulation.extending.quantities import all_axes, stored_at, values_of
from pymizer_io.simulation.extending.recognising import declarations_of, recorded_extensions

RATE_FUNCTIONS = {"Encounter": "mizerMREncounter", "ResourceMort": "mizerMRResourceMort"}
STEP = "mizerMR_dynamics"


def _prey(model: Model, p: Any, now: Now) -> Array:
    return p.resource_interaction @ (now.n_other["MR"] * model.bin_mass)


def encounter(model: Model, p: Any, now: Now) -> Array:
    # As prey within the stock rate, the resources share in whatever else acts on it, such as temperature.
    return now.stock(other_prey=(*model.other_prey, _prey(model, p, now)))


def named_encounter(model: Model, p: Any, now: Now) -> Array:
    """mizerMREncounter, which searches for the resources with the kernel of w / w_p even beside an array."""
    if p.ratio_kernels is None:
        return encounter(model, p, now)
    return now.stock() + model.search_vol * p.ratio_kernels.over_prey(_prey(model, p, now))


def old_encounter(model: Model, p: Any, now: Now) -> Array:
    """The same before 0.3: it does so for fish too, and has no ordinary resource or external food."""
    kernels, resources = p.ratio_kernels or model.kernels, _prey(model, p, now)
    return now.stock(
        kernels=SimpleNamespace(over_prey=lambda fish: kernels.over_prey(fish + resources)),
        interaction_resource=np.zeros_like(model.alpha),
        ext_encounter=np.zeros_like(model.psi),
    )


def resource_mort(model: Model, p: Any, now: Now) -> Array:
    return p.resource_interaction.T @ now.pred_rate


def step(model: Model, p: Any, now: Now) -> Array:
    n, mort = now.n_other["MR"], now.resource_mort
    if len(set(p.dynamics)) == 1 and p.dynamics[0] in DYNAMICS:
        return DYNAMICS[p.dynamics[0]](n, mort, now.dt, p.resource_rate, p.resource_capacity)
    rows = zip(p.dynamics, p.resource_rate, p.resource_capacity, strict=True)
    return np.stack(
        [
            now.resource_step(
                name, n_pp=n[r], resource_mort=mort[r], resource_rate=rate, resource_capacity=full
            )
            for r, (name, rate, full) in enumerate(rows)
        ]
    )


def _food(r: int, model: Model, p: Any, now: Now) -> Array:
    prey = p.resource_interaction[:, r, None] * (now.n_other["MR"][r] * model.bin_mass)
    return model.search_vol * model.kernels.over_prey(prey)


def _level(model: Model, p: Any, now: Now) -> Array:
    return now.n_other["MR"] / np.where(p.resource_capacity > 0, p.resource_capacity, np.nan)


def _constants(params: MizerParams) -> dict[str, Any]:
    raw, own = params.raw, declarations_of(params)[NAME]
    if raw.resource_dynamics in DYNAMICS.keys() - {"resource_constant"}:
        raise MizerError(
            f'{NAME}: the ordinary resource has the dynamics "{raw.resource_dynamics}", but no mortality '
            'in such a model. Give it "resource_constant", and add a row to the resource table in its place.'
        )
    is_fed = raw.resource_dynamics != "resource_constant"
    if is_fed and raw.rates_funcs["Encounter"] == RATE_FUNCTIONS["Encounter"] and is_old(params):
        warn(
            f'{NAME}: before version 0.3, no fish eats the ordinary resource, so "{raw.resource_dynamics}" '
            "has no effect. For today's formulas, call set_multiple_resources(params)."
        )
    for path, it in [(STATE, own.components["MR"]), *((it.where, it) for it in _ARRAYS.values())]:
        if not np.isfinite(values := values_of(params, NAME, path, it)).all():
            place = all_axes(params).place(it.dims, np.argwhere(~np.isfinite(values))[0])
            raise MizerError(f"{NAME}: the {it.long_name} is not finite for {place}. Set it again.")
    transforms = raw.ft_pred_kernel_e, raw.ft_pred_kernel_p, raw.ft_pred_kernel_d
    return {
        "dynamics": list(spectra.table_of(params)["dynamics"]),
        "ratio_kernels": RatioKernels(*transforms, len(raw.w)) if "pred_kernel" in params.comments else None,
    }


_HERE = ("other_params", "MR")
_ARRAYS = {
    "resource_interaction": Parameter(
        "interaction with each resource", ("species", "resource"), where=(*_HERE, "interaction"), fill=1.0
    ),
    "resource_rate": Parameter(
        "regrowth rate of each resource", BY_SIZE, "year-1", where=(*_HERE, "rate"), per_time=1
    ),
    "resource_capacity": Parameter(
        "capacity of each resource", BY_SIZE, "g-1", where=(*_HERE, "capacity"), scales=1
    ),
}
_COLUMNS: dict[str, tuple[str, dict[str, Any]]] = {
    "kappa": ("coefficient of each resource's capacity", {"scales": 1, "units": ""}),
    "lambda": ("exponent of each resource's capacity", {}),
    "r_pp": ("coefficient of each resource's regrowth rate", {"per_time": 1, "units": ""}),
}
_OUTPUTS = {
    "biomass_by_resource": Output(
        "biomass of each resource",
        ("resource",),
        "g",
        scales=1,
        equation=lambda model, p, now: now.n_other["MR"] @ model.bin_mass,
    ),
    "resource_level": Output("each resource over its capacity", BY_SIZE, equation=_level),
}


def is_old(params: MizerParams) -> bool:
    """Whether a version before 0.3 made the model. Development versions had its layout, and a class."""
    stamp = version_numbers(recorded_extensions(params).get(NAME, ""))
    has_moved = spectra.table_path(params) == spectra.TABLE
    return not (has_moved or NAME in classes_of(params) or stamp >= (0, 2, 5))


def _recognise(params: MizerParams) -> Declaration | None:
    raw = params.raw
    if not isinstance(stored_at(params, _HERE), Mapping) or "MR" not in raw.other_dynamics:
        if NAME not in recorded_extensions(params):
            return None
        if "MR" in raw.other_dynamics or "MR" in raw.other_params:
            raise MizerError(
                'Its component "MR" is incomplete. Remove it, and call set_multiple_resources().'
            )
        return Declaration()  # R records every package that was loaded, and its methods then do nothing
    table = stored_at(params, path := spectra.table_path(params))
    if not isinstance(table, pd.DataFrame) or not {"resource", "dynamics"} <= {*table} or table.empty:
        raise MizerError(
            'It has no table of resources, with the columns "resource" and "dynamics", in '
            'other_params["MR"]["resource_params"]. Add one.'
        )
    names = [str(name) for name in table["resource"]]
    if len(set(names)) < len(names):
        raise MizerError("Its table of resources has a name twice. Rename one.")
    columns = {
        name: Parameter(
            what, ("resource",), where=(*path, name), setter=partial(spectra.with_column, name), **more
        )
        for name, (what, more) in _COLUMNS.items()
        if name in table
    }
    rates = {"Encounter": encounter, "ResourceMort": resource_mort}
    taken = (*params.species, "Resource", "External")
    return Declaration(
        axes={"resource": names},
        components={"MR": Component("number density of each resource", BY_SIZE, "g-1", kind="density")},
        parameters=_ARRAYS | columns,
        constants=_constants,
        functions={
            "Encounter": {RATE_FUNCTIONS["Encounter"]: old_encounter if is_old(params) else named_encounter},
            "ResourceMort": {RATE_FUNCTIONS["ResourceMort"]: resource_mort},
            "other_dynamics": {STEP: step},
        },
        calls=[("resource_dynamics", str(name)) for name in table["dynamics"]],
        rates={rate: it for rate, it in rates.items() if raw.rates_funcs[rate] != RATE_FUNCTIONS[rate]},
        over_named=["Encounter"],
        rate_dims={"ResourceMort": BY_SIZE},
        foods={name + " (resource)" * (name in taken): partial(_food, r) for r, name in enumerate(names)},
        resources=lambda model, p, now: p.resource_interaction @ now.n_other["MR"],
        outputs=_OUTPUTS,
        reshaped=spectra.reshaped,
        rebalanced=spectra.rebalanced,
    )


EXTENSION = Extension(NAME, _recognise, (*RATE_FUNCTIONS.values(), STEP), ("0.0", "0.2", "0.3.0", "0.3.1"))
