"""Making a reef model: from a table, from one with other species or sizes, or from one of version 1."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymizer_engine.model import BySpecies
from pymizer_io.arguments import by_species, flag, number, one_of
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.extensions import pools, records
from pymizer_io.extensions.reef import layout
from pymizer_io.extensions.reef.layout import NAME, POOLS, SETTINGS, refuge_entry
from pymizer_io.extensions.reef.setters import (
    require_reef,
    set_algae_params,
    set_degradation,
    set_detritus_params,
    set_ext_mort_params,
    set_refuge,
    with_column,
    with_entries,
)
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.parameters import new_multispecies_params, set_ext_mort
from pymizer_io.parameters.arguments import non_negative, require_within
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import with_values

_ALGAE_EXPONENT = 0.86


def _rho(params: MizerParams, pool: str, f0: float = 0.7) -> BySpecies:
    appetite = species_column(params, f"interaction_{pool}", 0.0)
    require_within(appetite, axes_of(params), ["species"], f"interaction_{pool}")
    return pools.shortfall(params, f0, float(params.raw.resource_params["n"])) * appetite


_FOR_SETTERS = (
    ("refuge_user", "blocked_pred", "satiation", *SETTINGS, "use_dummy_fish_bins"),
    ("detritus_capacity", "sen_decomp", "ext_decomp", "external", "use_UR_cc"),
    ("deg_scale", "bleach_time", "algae_boost", "algae_growth_boost", "algae_capacity_boost", "trajectory"),
)


def new_reef_params(
    species_params: Any,
    interaction: Any = None,
    *,
    method: str,
    method_params: Any = None,
    crit_feed: float = 0.7,
    w_pp_cutoff: float = 1,
    n: float = 0.75,
    initial_algae_growth: float = 2000,
    algae_capacity: float = 1,
    UR_interaction: Mapping[str, Any] | None = None,
    ext_mort_params: Any = None,
    include_ext_mort: bool = True,
    include_sen_mort: bool = True,
    z0pre: float = 0.2,
    degrade: bool = False,
    **options: Any,
) -> MizerParams:
    """Return a model of a square metre of reef, with a refuge and a gram each of algae and detritus.

    The species table, or else `UR_interaction`, gives interaction_algae and interaction_detritus. Either
    food alone would bring a species with an interaction of 1 to the feeding level f0, or else `crit_feed`.
    External mortality is w^(1 - n) times nat_mort (0.2), or without `include_ext_mort` times `z0pre`.
    `options` are the arguments of `set_refuge`, `set_detritus_params`, `new_multispecies_params` and, with
    `degrade`, `set_degradation`. R: newReefParams.
    """
    for_refuge, for_detritus, for_bleaching = (
        {key: options.pop(key) for key in keys if key in options} for keys in _FOR_SETTERS
    )
    if bool(for_bleaching) != flag(degrade, "degrade") or (degrade and "deg_scale" not in for_bleaching):
        raise MizerError("A reef that bleaches needs both degrade=True and deg_scale.")
    if taken := options.keys() & {"p", "ext_mort", "z0exp"}:
        raise MizerError(f"{quoted(sorted(taken))} cannot be given: use n, and ext_mort_params or z0pre.")
    params = new_multispecies_params(
        species_params, interaction, w_pp_cutoff=w_pp_cutoff, n=n, p=n, **options
    )
    appetites = [f"interaction_{pool}" for pool in POOLS]
    for name, values in dict(UR_interaction or {}).items():
        params = with_column(
            params, one_of(name, "UR_interaction", appetites), by_species(params.species, values, name)
        )
    defaults = dict.fromkeys(appetites, 0.0)
    defaults |= {key: for_refuge.get(f"{key}_bar") or SETTINGS[f"{key}_bar"] for key in "ab"}
    for name, default in defaults.items():
        if (gaps := np.isnan(species_column(params, name, np.nan))).any():
            warn(
                f"{name} is taken as {default} for {quoted(np.array(params.species)[gaps])}, for want of any."
            )
            params = with_column(params, name, species_column(params, name, default))
    if not 0 < number(crit_feed, "crit_feed") < 1:
        raise MizerError(f"crit_feed is a feeding level, and must lie between 0 and 1, not {crit_feed}.")
    algae, detritus = (_rho(params, pool, crit_feed) for pool in POOLS)
    params = with_entries(
        params,
        refuge_params=SETTINGS | {"use_dummy_fish_bins": True, "degrade": False},
        detritus={"capacity": 1.0, "sen_decomp": 0.8, "ext_decomp": 0.2, "external": 1.0},
        include_sen_mort=flag(include_sen_mort, "include_sen_mort"),
        new_refuge=False,
        use_UR_cc=False,
    )
    params = pools.with_pool(params, "algae", algae, _ALGAE_EXPONENT, "algae_dynamics")
    params = pools.with_pool(params, "detritus", detritus, n, "detritus_dynamics")
    params = set_refuge(params, one_of(method, "method", layout.METHODS), method_params, **for_refuge)
    params = set_detritus_params(
        set_algae_params(params, initial_algae_growth, algae_capacity), **for_detritus
    )
    params = set_ext_mort_params(params, {} if ext_mort_params is None else ext_mort_params)
    params = set_degradation(params, **for_bleaching) if degrade else params
    natural = params.raw.other_params["ext_mort_params"]["nat_mort"]
    level = natural if flag(include_ext_mort, "include_ext_mort") else non_negative(z0pre, "z0pre")
    colours = {"Resource": "lightseagreen", "Fishing": "blue", "algae": "darkseagreen3", "detritus": "plum4"}
    params = records.recording(
        params.replace(linecolour=params.raw.linecolour | colours), NAME, layout.VERSION
    )
    return set_ext_mort(params, np.outer(np.full(len(params.species), level), params.raw.w ** (1 - n)))


def reshaped(fed: Sequence[str], old: MizerParams, new: MizerParams) -> MizerParams:
    """Work out the refuge for other species or sizes. A fixed one keeps its values where it had any."""
    is_new, beyond = pools.new_cells(old, new)
    fresh = set_refuge(new)
    if refuge_entry(new, "method") != "competitive":
        kept, made = (pools.value_of(each, "refuge") for each in (new, fresh))
        fresh = with_values(
            fresh, layout.refuge_path(new, "refuge"), np.where(is_new[:, None] | beyond, made, kept)
        )
    return pools.reshaped(fed, _rho, old, fresh)


def upgrade_reef_params(params: MizerParams) -> MizerParams:
    """Return a model of version 1 as one of version 2, and so with its formulas. R: upgradeReefParams.

    It is then far from steady: follow this with `reef_steady`. Any degradation must be set again.
    """
    if not layout.is_first_version(require_reef(params)):
        notice("The model has version 2's layout already.")
        return params
    raw, stored = params.raw, params.raw.other_params
    settings = {key: refuge_entry(params, key) for key in ("method", *SETTINGS, "method_params")}
    stale = {"method_params", "refuge", "bin.id", "refuge_lengths", "carry_capacity", "degrade", "t_bleach"}
    stale |= {
        "trajectory",
        "deg_scale",
        "sen_decomp",
        "ext_decomp",
        "initial_algae_growth",
        "initial_d_external",
    }
    stale |= {f"{pool}_capacity" for pool in POOLS}
    entries = {key: value for key, value in stored.items() if key not in stale}
    entries |= {
        pool: {"capacity": stored.get(f"{pool}_capacity", 1.0)} | stored[pool]
        for pool in POOLS
        if pool in stored
    }
    entries["refuge_params"] = settings | {"use_dummy_fish_bins": True, "degrade": False}
    entries["use_UR_cc"] = layout.is_true(stored.get("carry_capacity"))
    entries |= {key: layout.is_true(stored.get(key)) for key in ("include_sen_mort", "new_refuge")}
    tables = {
        slot: getattr(raw, slot)
        .drop(columns="blocked_pred", errors="ignore")
        .rename(columns={"bad_pred": "blocked_pred"})
        for slot in ("species_params", "given_species_params")
    }
    stock = {rate: STOCK_RATES_FUNCS[rate] for rate, name in raw.rates_funcs.items() if name == f"reef{rate}"}
    params = params.replace(other_params=entries, rates_funcs=raw.rates_funcs | stock, **tables)
    lost = " Its degradation is switched off." * layout.is_true(stored.get("degrade"))
    warn(f"Predation and senescence now follow {NAME} 2, so the model needs reef_steady() again.{lost}")
    return set_refuge(records.recording(params, NAME, layout.VERSION))
