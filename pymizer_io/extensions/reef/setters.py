"""Setting the refuge, algae, detritus, senescence and degradation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import by_species, flag, number, numbers, one_of, positive
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.extensions import pools
from pymizer_io.extensions.reef import layout, refuge
from pymizer_io.extensions.reef.layout import NAME, POOLS, SETTINGS, refuge_entry, with_refuge_entries
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters.arguments import non_negative, public
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import with_values

_COLUMNS = {
    "sigmoidal": ("L_refuge", "prop_protect"),
    "binned": ("start_L", "end_L", "prop_protect"),
    "competitive": ("start_L", "end_L", "refuge_density"),
}
_MORTALITY = {"nat_mort": 0.2, "sen_prop": 0.1, "sen_curve": 0.3}


def _share(value: Any, what: str) -> float:
    if (share := non_negative(value, what)) > 1:
        raise MizerError(f"{what} is a share, and must be at most 1, not {share:g}.")
    return share


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def require_reef(params: MizerParams) -> MizerParams:
    if "refuge_params" not in require_params(params).raw.other_params:
        raise MizerError(f"This is not a model of {NAME}. Start from extensions.reef.new_reef_params().")
    return params


def with_entries(params: MizerParams, **entries: Any) -> MizerParams:
    return params.replace(other_params=params.raw.other_params | entries)


def with_column(params: MizerParams, name: str, values: Any) -> MizerParams:
    return with_values(params, ("species_params", name), values)


def _table(method: str, given: Any) -> pd.DataFrame:
    """A method's parameters, checked."""
    if method == "noncomplex":
        return pd.DataFrame({"method": [method]})
    needed = _COLUMNS[method]
    if not isinstance(given, pd.DataFrame | Mapping) or not set(needed) <= set(given.keys()):
        raise MizerError(
            f'The method "{method}" needs method_params, a frame or mapping with {quoted(needed)}.'
        )
    read = [*needed, "slope"] if method == "sigmoidal" else needed
    columns = {key: np.ravel(numbers(given.get(key, 100.0), f'method_params["{key}"]')) for key in read}
    rows = 1 if method == "sigmoidal" else max(len(columns[needed[0]]), 1)
    for key, values in columns.items():
        most = 1 if key == "prop_protect" else np.inf
        if len(values) != rows or not ((values >= 0) & (values <= most)).all():
            limits = "from 0 to 1" if most == 1 else "of 0 or more"
            raise MizerError(f'method_params["{key}"] must be {rows} number{"s" * (rows > 1)} {limits}.')
    if method != "sigmoidal" and not (columns["start_L"] < columns["end_L"]).all():
        raise MizerError("In method_params, each start_L must be less than its end_L.")
    if unknown := [key for key in given.keys() if key not in columns]:  # noqa: SIM118 (a frame iterates so too)
        warn(f'The method "{method}" has no use for {quoted(unknown)} in method_params.')
    return pd.DataFrame(columns)


def _with_traits(params: MizerParams, given: Mapping[str, Any]) -> MizerParams:
    """Each trait as given, else as in the species table, else by default."""
    eats = {pool: species_column(params, f"interaction_{pool}", 0.0) > 0 for pool in POOLS}
    defaults = {
        "refuge_user": (False, "they do not hide"),
        "blocked_pred": (False, "they reach fish that hide"),
        "satiation": (
            eats["detritus"] & ~eats["algae"] & ~(params.raw.interaction.sum(axis=1) > 0),
            "only those that eat detritus, and neither algae nor fish, get full",
        ),
    }
    for name, (default, meaning) in defaults.items():
        column = layout.blocked_column(params) if name == "blocked_pred" else name
        values = by_species(params.species, given.get(name, np.nan), name)
        values = np.where(np.isnan(values), species_column(params, column, np.nan), values)
        if (gaps := np.isnan(values)).any():
            warn(f"{name} is not given for {quoted(np.array(params.species)[gaps])}, so {meaning}.")
        filled = with_column(params, column, np.where(gaps, default, values))
        params = with_column(params, column, layout.trait(filled, column))
    return params


@public
def set_refuge(
    params: MizerParams,
    method: str | None = None,
    method_params: Any = None,
    refuge_user: Any = None,
    blocked_pred: Any = None,
    satiation: Any = None,
    a_bar: float | None = None,
    b_bar: float | None = None,
    w_settle: float | None = None,
    max_protect: float | None = None,
    tau: float | None = None,
    use_dummy_fish_bins: bool | None = None,
) -> MizerParams:
    """Return the model with this refuge worked out. What is left out stays. R: setRefuge, then getRefuge.

    method_params  A frame or mapping, with lengths in cm. For "sigmoidal": L_refuge, prop_protect and
                   slope (100 per g). For "binned": start_L, end_L and prop_protect. For "competitive":
                   start_L, end_L and refuge_density. "noncomplex" needs none.
    refuge_user, blocked_pred, satiation
                   By species: whether it hides, cannot reach fish that hide, and gets full.
    a_bar, b_bar   Turn lengths into weights, unless `use_dummy_fish_bins` is false: then each species'
                   own a and b do. At first 0.025 and 3.
    w_settle       No smaller fish hides. At first 0.1 g.
    max_protect    The greatest share that hides. At first 0.98.
    tau            The share of the refuges that competitors use. At first 1.
    """
    old = refuge_entry(require_reef(params), "method")
    method = one_of(old if method is None else method, "method", layout.METHODS)
    if method == "noncomplex" and method_params is not None:
        warn('The method "noncomplex" has no use for method_params.')
    if method_params is None and method == old:
        method_params = refuge_entry(params, "method_params")
    given = _given(a_bar=a_bar, b_bar=b_bar, w_settle=w_settle, max_protect=max_protect, tau=tau)
    entries: dict[str, Any] = {"method": method}
    for key, check in zip(SETTINGS, (positive, positive, non_negative, _share, _share), strict=True):
        entries[key] = check(given.get(key, refuge_entry(params, key)), key)
    if use_dummy_fish_bins is not None:
        if not flag(use_dummy_fish_bins, "use_dummy_fish_bins") and layout.is_first_version(params):
            raise MizerError("Version 1 has only the dummy fish. Call upgrade_reef_params() first.")
        entries["use_dummy_fish_bins"] = bool(use_dummy_fish_bins)
    params = with_refuge_entries(params, entries | {"method_params": _table(method, method_params)})
    traits = _given(refuge_user=refuge_user, blocked_pred=blocked_pred, satiation=satiation)
    return refuge.with_profile(_with_traits(params, traits))


@public
def new_refuge(
    params: MizerParams,
    new_refuge: bool = False,
    new_method: str | None = None,
    new_method_params: Any = None,
    new_L_refuge: float | None = None,
    new_prop_protect: float | None = None,
    scale_bin: Any = None,
) -> MizerParams:
    """Return the model with another refuge. R: newRefuge.

    Give a method with its parameters; or for a sigmoidal refuge a new length or share; or for one in bins
    `scale_bin`, a factor for all or for each. With `new_refuge`, `reef_steady` leaves algae and detritus
    as they are.
    """
    method, table = (refuge_entry(require_reef(params), key) for key in ("method", "method_params"))
    changes = _given(L_refuge=new_L_refuge, prop_protect=new_prop_protect)
    is_whole = new_method_params is not None or new_method not in (None, method) or method == "noncomplex"
    is_scaled = scale_bin is not None
    if [is_whole, bool(changes), is_scaled].count(True) != 1 or (
        not is_whole and is_scaled == (method == "sigmoidal")
    ):
        part = "new_L_refuge or new_prop_protect" if method == "sigmoidal" else "scale_bin"
        raise MizerError(
            f'Give either a new method with its parameters, or for this "{method}" refuge {part}.'
        )
    if is_scaled:
        factor, column = numbers(scale_bin, "scale_bin"), _COLUMNS[method][-1]
        if factor.shape not in ((), (1,), (len(table),)) or not (factor >= 0).all():
            raise MizerError(f"scale_bin must be one number or {len(table)} of them, and none below 0.")
        changes = {column: table[column] * (factor if factor.size > 1 else factor.item())}
    params = set_refuge(params, new_method, new_method_params if is_whole else dict(table.items()) | changes)
    is_kept = flag(new_refuge, "new_refuge")
    if not is_kept and "new_refuge" not in params.raw.other_params:
        return params
    if layout.grazes_by_hunger(params):  # that entry would pass the model off as one of 1.0.1
        raise MizerError("Version 1.0.0 has no new_refuge. Call upgrade_reef_params() first.")
    return with_entries(params, new_refuge=is_kept)


def _with_pool(params: MizerParams, pool: str, use_UR_cc: bool | None, **values: Any) -> MizerParams:
    checks: dict[str, Any] = {"growth": non_negative, "capacity": positive, "external": number}
    entries = {
        key: checks.get(key, _share)(it, f"The {key} of {pool}") for key, it in _given(**values).items()
    }
    params = pools.with_entries_of(require_reef(params), pool, **entries)
    if use_UR_cc is None:
        return params
    is_limited, dynamics = flag(use_UR_cc, "use_UR_cc"), params.raw.other_dynamics
    names = {pool: f"{pool}_dynamics" + "_cc" * is_limited for pool in POOLS if pool in dynamics}
    entry = "carry_capacity" if layout.is_first_version(params) else "use_UR_cc"
    return with_entries(params, **{entry: is_limited}).replace(other_dynamics=dynamics | names)


@public
def set_algae_params(
    params: MizerParams,
    algae_growth_initial: float | None = None,
    algae_capacity: float | None = None,
    use_UR_cc: bool | None = None,
) -> MizerParams:
    """Return the model with the algae's production in g/year, or capacity in g, set. R: setAlgaeParams.

    `use_UR_cc` says whether algae and detritus are limited by their capacities. What is left out stays.
    """
    return _with_pool(params, "algae", use_UR_cc, growth=algae_growth_initial, capacity=algae_capacity)


@public
def set_detritus_params(
    params: MizerParams,
    detritus_capacity: float | None = None,
    sen_decomp: float | None = None,
    ext_decomp: float | None = None,
    external: float | None = None,
    use_UR_cc: bool | None = None,
) -> MizerParams:
    """Return the model with the parameters of detritus set. What is left out stays. R: setDetritusParams.

    `sen_decomp` and `ext_decomp` are the shares of deaths of old age and of external deaths that become
    detritus. `external` is the influx in g/year. The others are as for `set_algae_params`.
    """
    shares = {"sen_decomp": sen_decomp, "ext_decomp": ext_decomp}
    return _with_pool(params, "detritus", use_UR_cc, capacity=detritus_capacity, external=external, **shares)


def set_ur_capacity(params: MizerParams, cap: float = 1.5) -> MizerParams:
    """Return the model with algae and detritus limited to `cap` times their biomass. R: setURcapacity."""
    algae, detritus = (positive(cap, "cap") * pools.biomass_of(require_reef(params), pool) for pool in POOLS)
    return set_detritus_params(set_algae_params(params, algae_capacity=algae), detritus, use_UR_cc=True)


def set_ext_mort_params(params: MizerParams, ext_mort_params: Any) -> MizerParams:
    """Return the model with "sen_prop" or "sen_curve" set, from a mapping or a row. R: setExtMortParams.

    "nat_mort" is kept too, but as in R only `new_reef_params` makes the external mortality from it.
    """
    if not isinstance(ext_mort_params, Mapping | pd.DataFrame):
        raise MizerError(f"ext_mort_params must map any of {quoted(_MORTALITY)} to numbers.")
    for key in (key for key in ext_mort_params if key not in _MORTALITY):
        raise MizerError(f'ext_mort_params has no "{key}". {suggestion(key, _MORTALITY)}')
    values = (
        _MORTALITY
        | dict(require_reef(params).raw.other_params.get("ext_mort_params", {}))
        | dict(ext_mort_params)
    )
    return with_entries(params, ext_mort_params={key: non_negative(values[key], key) for key in _MORTALITY})


@public
def set_degradation(
    params: MizerParams,
    deg_scale: Any,
    bleach_time: float = 2,
    degrade: bool = True,
    algae_boost: bool = False,
    algae_growth_boost: Any = (1.11, 1.11, 1.11, 1.11),
    algae_capacity_boost: Any = (2.0,),
    trajectory: str | None = None,
) -> MizerParams:
    """Return the model of a competitive refuge that bleaches in the year `bleach_time`. R: setDegradation.

    `deg_scale` has a row for each bin and a column for each year from then on, by which that year multiplies
    the number of refuges. With `algae_boost`, the two series do the same to the algae's production and
    capacity. `trajectory` is only a label.
    """
    if layout.is_first_version(require_reef(params)):
        raise MizerError("Version 1's degradation is not ported. Call upgrade_reef_params() first.")
    if flag(degrade, "degrade") and refuge_entry(params, "method") != "competitive":
        raise MizerError('Only a "competitive" refuge degrades. Choose one with set_refuge().')
    entries = {"degrade": bool(degrade), "t_bleach": number(bleach_time, "bleach_time")}
    params = with_refuge_entries(
        params, entries | _given(trajectory=trajectory, deg_scale=numbers(deg_scale, "deg_scale"))
    )
    refuge.bleaching(params, len(refuge_entry(params, "method_params")))  # refuses one that does not fit
    if not flag(algae_boost, "algae_boost"):
        return pools.with_entries_of(params, "algae", algae_boost=False)
    given = {"algae_growth_boost": algae_growth_boost, "algae_capacity_boost": algae_capacity_boost}
    series = {key: np.array([positive(it, key) for it in numbers(given[key], key).ravel()]) for key in given}
    growth, capacity = series.values()
    series["algae_capacity_boost"] = np.append(capacity, np.ones(max(len(growth) - len(capacity), 0)))
    return pools.with_entries_of(params, "algae", algae_boost=True, **series)
