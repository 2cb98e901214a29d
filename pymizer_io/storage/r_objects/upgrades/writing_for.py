"""Writing for a chosen version of mizer: what it lacks, and how its layout differs."""

import re
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model import MizerParams
from pymizer_io.model.internals import classes_of
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS, STOCK_RATES_FUNCS
from pymizer_io.model.versions import limiter_remembers, release
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.storage.r_objects.slot_writing import TABLE_CLASSES
from pymizer_io.storage.r_objects.upgrades.newer import equation_components
from pymizer_io.storage.r_objects.upgrades.numerics import differences, diffuses_by_full_kernel

Version = tuple[int, ...]

_RELEASES: dict[Version, str] = {
    (2, 5): "2.5.4",
    (3, 0): "3.0.0",
    (3, 1): "3.1.0",
    (3, 2): "3.2.1",
    (3, 3): "3.3.0",
    (3, 4): "3.4.0",
}
_METHODS_SINCE = {"predictor_corrector": (3, 0), "tr_bdf2": (3, 1)}


def target_for(mizer_version: object, came_as_list: bool = False) -> "Target":
    if mizer_version is None:
        return Target(None, came_as_list, came_as_list)
    version = release(text) if re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,4})+", text := str(mizer_version)) else ()
    if version not in _RELEASES:
        known = quoted(f"{major}.{minor}" for major, minor in _RELEASES)
        raise MizerError(f'mizer_version is "{mizer_version}", which cannot be written. Choose from {known}.')
    return Target(version, version >= (3, 4), came_as_list)


@dataclass(frozen=True)
class Target:
    """The mizer that a file is for. With no `version`, the object keeps the layout that it came in."""

    version: Version | None
    is_list: bool
    came_as_list: bool

    def before(self, version: Version) -> bool:
        return self.version is not None and self.version < version

    def adapted(self, params: MizerParams) -> MizerParams:
        """The model as this version must see it to give the same results, or a refusal."""
        if self.version is None:
            return params
        stamp = _RELEASES[self.version]
        if components := equation_components(params):
            raise MizerError(
                f"The model cannot be written for mizer {stamp}, which cannot integrate the rate_fun of "
                f"{quoted(components)}. Leave out mizer_version."
            )
        lacked = {what: since for what, since in _features(params) if self.before(since)}
        if lacked:
            major, minor = max(lacked.values())
            raise MizerError(
                f"The model cannot be written for mizer {stamp}, which lacks {'; '.join(lacked)}. "
                f'Write it with mizer_version="{major}.{minor}" or later, or take these out of the model.'
            )
        raw = params.raw
        if self.came_as_list and not self.is_list and (lost := set(classes_of(params)) - set(raw.extensions)):
            raise MizerError(
                f"The model cannot be written for mizer {stamp}: its class {quoted(sorted(lost))} is not "
                'among its extensions, and would be lost. Write it with mizer_version="3.4".'
            )
        for difference in (*differences(params, self.version), *_other_limiter(params, stamp)):
            warn(f"mizer {stamp} will not give quite the results that you get here. {difference}")
        slots: dict[str, Any] = {"mizer_version": stamp, "time_modified": raw.time_modified}
        frozen = {}
        if self.before((3, 1)):
            slots |= _for_3_0(params)
        if self.before((3, 0)):
            slots |= _for_2_5(params)
            # mizer 2.5 would recalculate these without the species parameters that it does not know.
            for slot, column in (("mu_b", "z_ext"), ("ext_encounter", "E_ext")):
                if slot not in params.comments and species_column(params, column, 0.0).any():
                    frozen[slot] = "set manually"
        return params.replace(comments=frozen, **slots)

    def trimmed(self, slots: dict[str, Any]) -> dict[str, Any]:
        """The slots of a model or run, less what this version does not define."""
        later = [name for name, slot in (PARAMS_SLOTS | SIM_SLOTS).items() if self.before(slot.since)]
        kept = {name: value for name, value in slots.items() if name not in later}
        if self.before((3, 0)):
            kept.pop("diffusion", None)  # a fork's slot, which a later upgrade would take for ext_diffusion
            if "rates_funcs" in kept:
                rates = zip(kept["rates_funcs"].names, kept["rates_funcs"].values, strict=True)
                known = {name: function for name, function in rates if name != "Diffusion"}
                kept["rates_funcs"] = rds.List(list(known.values()), {"names": rds.Character(list(known))})
        if self.before((3, 2)):
            for name in TABLE_CLASSES.keys() & kept.keys():
                kept[name] = copy(kept[name])
                kept[name].attributes["class"] = rds.Character("data.frame")
        return kept

    def run_options(self, options: Mapping[str, Any], from_file: bool) -> Mapping[str, Any]:
        """A run's sim_params, with its method under the name that this version knows."""
        method = options.get("method")
        as_it_came = from_file and self.is_list == self.came_as_list and not self.version
        if as_it_came or not isinstance(method, str):
            return options
        method = "tr_bdf2" if method == "second_order" else method
        if self.version and self.before(_METHODS_SINCE.get(method, (0, 0))):
            warn(
                f'The run was made with the method "{method}", which mizer {_RELEASES[self.version]} lacks. '
                "Its results are written whole, but continuing it there takes Euler steps."
            )
            return {name: value for name, value in options.items() if name != "method"}
        return {**options, "method": method}


def _other_limiter(params: MizerParams, stamp: str) -> Iterator[str]:
    own = params.raw.mizer_version
    if params.raw.second_order_w["flux"] == "van_leer" and limiter_remembers(own) != limiter_remembers(stamp):
        yield (
            f"The van Leer limiter changed in mizer 3.3, and this model has that of {own}. "
            f"Read back here, the file too runs as in {stamp}."
        )


def _features(params: MizerParams) -> Iterator[tuple[str, Version]]:
    """What the model uses that some version lacks, with the version that brought it."""
    raw = params.raw
    if raw.ext_diffusion.any():
        yield "external diffusion (ext_diffusion)", (3, 0)
    if raw.use_predation_diffusion:
        yield "diffusion from predation (use_predation_diffusion)", (3, 0)
    if raw.rates_funcs["Diffusion"] != STOCK_RATES_FUNCS["Diffusion"]:
        yield f'a Diffusion rate ("{raw.rates_funcs["Diffusion"]}")', (3, 0)
    stamped = [name for name, entry in raw.extensions.items() if not isinstance(entry, str)]
    if dispatching := list(dict.fromkeys([*classes_of(params), *stamped])):
        yield f"extensions that act through the model's class ({quoted(dispatching)})", (3, 0)
    if diffuses_by_full_kernel(params):
        yield "diffusion from predation with a full predation kernel", (3, 1)
    if raw.second_order_w["flux"] != "upwind" or raw.second_order_w["bin_average"]:
        yield "the second-order scheme in size (second_order_w)", (3, 1)
    if "knife_edge_length" in list(raw.gear_params.get("sel_func", ())):
        yield "the selectivity function knife_edge_length", (3, 3)
    if "gaussian_mixture" in list(raw.species_params.get("pred_kernel_type", ())):
        yield "the predation kernel gaussian_mixture", (3, 3)


def _for_3_0(params: MizerParams) -> dict[str, Any]:
    """Before 3.1 the sizes default from w_max and not from w_inf, and extensions have no versions."""
    raw = params.raw
    given = raw.given_species_params.copy()
    for name in ("w_max", "w_repro_max", "w_mat"):
        if name in raw.species_params and len(given) == len(raw.species_params):
            known = species_column(params, name)
            given[name] = np.where(given[name].isna(), known, given[name]) if name in given else known
    extensions = {
        name: entry.get("requirement") if isinstance(entry, Mapping) else entry
        for name, entry in raw.extensions.items()
    }
    return {"given_species_params": given, "extensions": extensions}


def _for_2_5(params: MizerParams) -> dict[str, Any]:
    """mizer 2.5 knows a background species by an NA in the slot A."""
    background, multiplier = species_column(params, "is_background", 0.0) != 0, params.raw.A
    if "is_background" not in params.raw.species_params:
        return {}
    known = multiplier if multiplier.shape == background.shape else np.ones(len(background))
    return {"A": np.where(background, rds.NA_REAL, np.where(np.isnan(known), 1.0, known))}
