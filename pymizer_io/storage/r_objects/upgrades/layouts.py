"""Bringing an older mizer's model up to date, one step for each change of layout. R: upgradeParams."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted, unheard
from pymizer_io.model import MizerParams
from pymizer_io.model.internals import classes_of
from pymizer_io.model.slots import MIZER_VERSION, PARAMS_SLOTS, STOCK_RATES_FUNCS
from pymizer_io.model.versions import version_numbers
from pymizer_io.r_values.to_python import keyed, to_python
from pymizer_io.r_values.to_r import same, to_r
from pymizer_io.r_values.vectors import SHAPING, is_factor
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.storage.r_objects.carried import carried_by
from pymizer_io.storage.r_objects.model_reading import model_from
from pymizer_io.storage.r_objects.objects import ATTRIBUTES, slots_of
from pymizer_io.storage.r_objects.slot_reading import array_of, read_slot
from pymizer_io.storage.r_objects.slot_writing import TABLE_CLASSES
from pymizer_io.storage.r_objects.upgrades.numerics import differences

Slots = dict[str, Any]

_CURRENT = (3, 0, 0, 9003)
_KEEPS_ITS_ARRAYS = (2, 4, 1, 9001)
# An old object's slots can hold anything, and the arithmetic of an upgrade takes them on trust.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError)


def _version(slots: Slots) -> tuple[int, ...]:
    """The version of mizer that saved a model; () before 2.3, which recorded none."""
    if "mizer_version" not in slots:
        return ()
    return version_numbers(read_slot(PARAMS_SLOTS["mizer_version"], slots["mizer_version"]))


def is_current(slots: Slots) -> bool:
    return _version(slots) >= _CURRENT


def upgraded(value: Any, changes: list[str]) -> MizerParams:
    """The model in an old R object. Sentences on what changed are added to `changes`."""
    slots = slots_of(value)
    version = _version(slots)
    saved_by = ".".join(map(str, version))
    if not version and "std_metab" in slots and "ft_pred_kernel_e" in slots:
        saved_by = "1.0" if "mu_b" in slots else "0.4"
    origin = f"mizer {saved_by}" if saved_by else "a mizer older than 2.3"
    changes.append(f"saved by {origin}, and upgraded to the layout of mizer {MIZER_VERSION}.")
    try:
        # The constructor's remarks are about a table that this user did not just give it.
        with unheard(), np.errstate(all="ignore"):
            params = _upgraded(value, slots, version, changes)
    except MizerError as error:
        error.args = (f"it was saved by {origin} and cannot be upgraded: {error}",)
        raise
    except _DAMAGE as error:
        raise MizerError(
            f"it seems to be from {origin}, but its slots do not fit together ({type(error).__name__}: "
            f"{error}). Try validParams() in R, and save it again."
        ) from error
    carried = carried_by(params)
    if unknown := [name for name in carried.slots if name not in (*PARAMS_SLOTS, *ATTRIBUTES)]:
        changes.append(
            f"The slots {quoted(unknown)} are not part of today's mizer: they are kept, and ignored."
        )
    changes += differences(params, version)
    forms = carried.slots | {
        name: _todays_form(carried.slots.get(name), name, params.species) for name in TABLE_CLASSES
    }
    # The stamp chooses the van Leer limiter, and an old model keeps the one that it was run with.
    stamp = "3.2.1" if params.raw.second_order_w["flux"] == "van_leer" else MIZER_VERSION
    return MizerParams(
        vars(params.raw) | {"mizer_version": stamp},
        gears=params.gears,
        comments=params.comments,
        classes=classes_of(params),
        carried=replace(carried, slots=forms, stale=False, saved_by=saved_by),
        like=params,
    )


def _upgraded(value: Any, slots: Slots, version: tuple[int, ...], changes: list[str]) -> MizerParams:
    # Building needs much that reading a current model does not, so it is imported only now.
    from pymizer_io.parameters import valid_params
    from pymizer_io.storage.r_objects.upgrades.before_2_4 import rebuilt

    before = read_slot(PARAMS_SLOTS["species_params"], slots.get("species_params"))
    if version < _KEEPS_ITS_ARRAYS:
        params = rebuilt(value, version, changes)
    else:
        added = [what for step in _STEPS if (what := step(slots))]
        changes += [f"Added: {'; '.join(added)}."] if added else []
        params = model_from(value, slots)
    params = valid_params(params.replace(species_params=_with_new_columns(params)))
    changes += _table_changes(before, params.raw.species_params)
    return params


def _given_species_params(slots: Slots) -> str | None:
    """2.4.1.9002"""
    if "given_species_params" in slots:
        return None
    slots["given_species_params"] = slots["species_params"]
    return "given_species_params, as a copy of species_params"


def _zeros(slots: Slots) -> Any:
    shape = {name: item for name, item in slots["psi"].attributes.items() if name in SHAPING}
    return rds.Double(np.zeros(len(slots["psi"].values)), shape)


def _ext_encounter(slots: Slots) -> str | None:
    """2.5.0"""
    if "ext_encounter" in slots:
        return None
    slots["ext_encounter"] = _zeros(slots)
    return "ext_encounter, as 0"


def _ext_diffusion(slots: Slots) -> str | None:
    """3.0.0; development versions and forks called it diffusion."""
    if "ext_diffusion" in slots:
        return None
    if "diffusion" not in slots:
        slots["ext_diffusion"] = _zeros(slots)
        return "ext_diffusion, as 0"
    slots["ext_diffusion"] = slots.pop("diffusion")
    acts = array_of(slots["ext_diffusion"], "diffusion").any()
    return "ext_diffusion, from the slot diffusion" + (
        ", which now acts through mizer's own scheme and may give other results" if acts else ""
    )


def _predation_diffusion(slots: Slots) -> str | None:
    """3.0.0"""
    rates = slots["rates_funcs"]
    if "Diffusion" not in keyed(rates):
        names = {"names": rds.Character([*rates.names, "Diffusion"])}
        stock = rds.Character(STOCK_RATES_FUNCS["Diffusion"])
        slots["rates_funcs"] = rds.List([*rates.values, stock], rates.attributes | names)
    if "use_predation_diffusion" in slots:
        return None
    slots["use_predation_diffusion"] = to_r(False)
    return "diffusion from predation, switched off"


def _second_order(slots: Slots) -> str | None:
    """3.1.0; for a time it was a vector of two switches."""
    transform = slots.get("ft_pred_kernel_d")
    if transform is None or len(transform.values) != len(slots["ft_pred_kernel_e"].values):
        slots["ft_pred_kernel_d"] = slots["ft_pred_kernel_e"]
    old = slots.get("second_order_w")
    if isinstance(old, rds.List):
        return None
    limiter, average = (False, False) if old is None else np.broadcast_to(to_python(old), 2).tolist()
    slots["second_order_w"] = to_r({"flux": "van_leer" if limiter else "upwind", "bin_average": average})
    return "the second-order scheme, switched off" if old is None else "second_order_w, from its older form"


_STEPS: tuple[Callable[[Slots], str | None], ...] = (
    _given_species_params,
    _ext_encounter,
    _ext_diffusion,
    _predation_diffusion,
    _second_order,
)


def _with_new_columns(params: MizerParams) -> pd.DataFrame:
    table = params.raw.species_params.copy()
    if "w_mat25" not in table:
        table["w_mat25"] = species_column(params, "w_mat") / 3**0.1
    if "w_inf" not in table:
        table["w_inf"] = species_column(params, "w_repro_max" if "w_repro_max" in table else "w_max")
    if "is_background" not in table:
        table["is_background"] = np.isnan(params.raw.A) if len(params.raw.A) == len(table) else False
    return table


def _table_changes(before: pd.DataFrame, after: pd.DataFrame) -> list[str]:
    def altered(name: str) -> bool:
        known = before[name].notna().to_numpy()
        return not same(before[name].to_numpy()[known].tolist(), after[name].to_numpy()[known].tolist())

    lists = {
        "New species parameters": [name for name in after if name not in before],
        "Species parameters that mizer's checks altered": [n for n in before if n in after and altered(n)],
    }
    return [f"{what}: {', '.join(names)}." for what, names in lists.items() if names]


def _todays_form(form: Any, name: str, species: list[str]) -> Any:
    """An old table's form with today's class and row names, and with no factors for names."""
    if not isinstance(form, rds.List):
        return None
    columns = {key: form.values[i] for key, i in keyed(form).items()}
    columns |= {key: None for key in ("species", "gear", "sel_func") if is_factor(columns.get(key))}
    attributes = {"names": rds.Character(list(columns)), "class": rds.Character(TABLE_CLASSES[name])}
    if name != "gear_params":
        attributes["row.names"] = rds.Character(species)
    return rds.List(list(columns.values()), form.attributes | attributes)
