"""What the slots of mizer 0.4 to 2.4 mean today: its tables, its functions and its resource."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_io import rds
from pymizer_io.model.slots import PARAMS_SLOTS, STOCK_RATES_FUNCS
from pymizer_io.r_values.to_python import text_of
from pymizer_io.storage.r_objects.slot_reading import array_of, read_slot

_RENAMED_COLUMNS = {"interaction_p": "interaction_resource", "r_max": "R_max"}
_RENAMED_FUNCTIONS = {
    "srrBevertonHolt": "BevertonHoltRDD",
    "srrNone": "noRDD",
    "srrConstant": "constantRDD",
    "srrRicker": "RickerRDD",
    "srrSheperd": "SheperdRDD",
    "plankton_semichemostat": "resource_semichemostat",
    "plankton_constant": "resource_constant",
}
FORMER_NAMES = {"ext_diffusion": "diffusion", "other_mort": "other_pred_mort"}
# Slots whose contents live on under another name.
RETIRED = (
    *("n", "p", "q", "f0", "lambda", "kappa", "activity", "std_metab", "plankton_params"),
    *FORMER_NAMES.values(),
)


class OldSlots:
    """An old model's slots, read as they are asked for. Sentences on what changes go to `changes`."""

    def __init__(self, slots: dict[str, Any], changes: list[str]) -> None:
        self.slots, self.changes = slots, changes

    def __contains__(self, name: str) -> bool:
        return name in self.slots

    def __getitem__(self, name: str) -> Any:
        return self.read(name, name)

    def get(self, name: str) -> Any:
        return self.read(name, name) if name in self else None

    def read(self, name: str, today: str) -> Any:
        """The slot `name`, read as the slot `today` would be."""
        value = self.slots.get(name)
        return read_slot(PARAMS_SLOTS[today], value) if today in PARAMS_SLOTS else array_of(value, name)

    def scalar(self, name: str) -> float:
        return float(self[name].item())

    def metab(self) -> Any:
        return self["metab"] if "metab" in self else self["std_metab"] + self["activity"]

    def rename(self, table: pd.DataFrame, old: str, new: str) -> None:
        if old in table:
            table[new] = table.pop(old)
            self.changes.append(f"The species parameter {old} is now called {new}.")

    def species_table(self) -> pd.DataFrame:
        table = self["species_params"].drop(columns="w_min_idx", errors="ignore")
        if "w_max" not in table and "w_inf" in table:
            table["w_max"] = table["w_inf"]  # it was the end of the size grid
        for old, new in _RENAMED_COLUMNS.items():
            self.rename(table, old, new)
        if "srr" in self:
            self.rename(table, "constant_recruitment", "constant_reproduction")
        w = self["w"]
        for name, rate in (("p", self.metab()), ("q", self["search_vol"]), ("n", self["intake_max"])):
            if name in self:
                table[name] = self._for_each_species(name, table)
            elif name not in table:
                table[name] = np.log(rate[:, 1] / rate[:, 0]) / np.log(w[1] / w[0])
        if "f0" in self:
            table["f0"] = self._for_each_species("f0", table)
        return table

    def _for_each_species(self, name: str, table: pd.DataFrame) -> Any:
        return np.broadcast_to(self[name].ravel(), len(table)).astype(float)

    def _function(self, slot: str, stock: str) -> str:
        """The name in a slot that once held the function itself."""
        name = text_of(self.slots[slot])
        if name is None:
            self.changes.append(
                f'The R function in the slot {slot} is not run: as in R, "{stock}" takes its place, '
                "so results change if that function was the author's own."
            )
        return stock if name is None else _RENAMED_FUNCTIONS.get(name, name)

    def rates_funcs(self, table: pd.DataFrame) -> dict[str, str]:
        saved = {rate.removeprefix("get"): name for rate, name in (self.get("rates_funcs") or {}).items()}
        if "PlanktonMort" in saved:  # on the way to 2.0, when mizer's own functions had other names
            saved = {
                rate: f"mizer{rate}" if name == f"get{rate}" else _RENAMED_FUNCTIONS.get(name, name)
                for rate, name in saved.items()
            }
        if saved.get("PlanktonMort") == "mizerPlanktonMort":
            del saved["PlanktonMort"]
        elif "PlanktonMort" in saved:
            saved.setdefault("ResourceMort", saved.pop("PlanktonMort"))
        if "srr" in self and "RDD" not in saved:
            saved["RDD"] = self._function(
                "srr", "constantRDD" if "constant_reproduction" in table else "BevertonHoltRDD"
            )
        if "rates_funcs" not in self:
            return STOCK_RATES_FUNCS | saved
        return saved | {rate: name for rate, name in STOCK_RATES_FUNCS.items() if rate not in saved}

    def resource_dynamics(self) -> str:
        if "plankton_dynamics" in self:
            return self._function("plankton_dynamics", "resource_semichemostat")
        return self.get("resource_dynamics") or "resource_semichemostat"

    def resource_params(self, made: dict[str, Any], w_full: Any) -> dict[str, Any]:
        """The saved parameters of the resource, or else those that its arrays imply on the new `w_full`."""
        if "resource_params" in self:
            return self["resource_params"]
        made = self.read("plankton_params", "resource_params") if "plankton_params" in self else made
        capacity, rate, w = self["cc_pp"], self["rr_pp"], self["w_full"]
        present = np.flatnonzero(capacity > 0)
        if len(present) < 2:
            return made
        low, high = present[[0, -1]]
        if "lambda" in self:
            n, slope, kappa = map(self.scalar, ("n", "lambda", "kappa"))
            cutoff = w_full[high] + 1e-10
        else:
            span = np.log(w[high] / w[low])
            n = 1 + np.log(rate[high] / rate[low]) / span
            slope = -np.log(capacity[high] / capacity[low]) / span
            kappa, cutoff = capacity[high] * w[high] ** slope, w_full[high]
        found = {"r_pp": rate[high] / w[high] ** (n - 1), "lambda": slope, "kappa": kappa, "n": n}
        return made | {name: float(value) for name, value in (found | {"w_pp_cutoff": cutoff}).items()}

    def palette(self, name: str, made: dict[str, str], additions: dict[str, str]) -> dict[str, str]:
        if name not in self:
            return made
        saved = {"Resource" if key == "Plankton" else key: text for key, text in self[name].items()}
        return saved | {key: text for key, text in additions.items() if key not in saved}

    def leftovers(self) -> dict[str, Any]:
        """The slots that today's mizer has no place for, less those that are empty or were taken over."""

        def says_something(name: str, value: Any) -> bool:
            if name in ("srr", "plankton_dynamics"):
                return text_of(value) is None
            if name == "rates_func":
                return text_of(value) not in ("getRates", "mizerRates")
            return not isinstance(value, rds.Vector) or len(value.values) > 0

        unknown = {name: value for name, value in self.slots.items() if name not in (*PARAMS_SLOTS, *RETIRED)}
        return {name: value for name, value in unknown.items() if says_something(name, value)}
