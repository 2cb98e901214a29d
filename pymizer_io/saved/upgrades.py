"""Bringing the slots of an older mizer's model to the current layout, one step for each change."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_io import rds
from pymizer_io.errors import MizerError
from pymizer_io.model import MizerParams
from pymizer_io.model.slots import MIZER_VERSION, PARAMS_SLOTS
from pymizer_io.saved.slot_reading import read_slot
from pymizer_io.saved.to_r import to_r


def upgraded(slots: dict[str, Any], changes: list[str]) -> tuple[dict[str, Any], Callable[..., MizerParams]]:
    text = (
        read_slot(PARAMS_SLOTS["mizer_version"], slots["mizer_version"]) if "mizer_version" in slots else "0"
    )
    version = tuple(map(int, text.split(".")))
    if version >= (3, 0, 0, 9003):
        return slots, lambda params: params
    if version < (2, 4, 1, 9001):
        raise MizerError("models saved before mizer 2.5 cannot be opened yet.")
    changes.append(f"saved by mizer {text} and upgraded to {MIZER_VERSION}.")
    zeros = rds.Double(
        np.zeros(len(slots["psi"].values)), {k: slots["psi"].attributes[k] for k in ("dim", "dimnames")}
    )
    slots.setdefault("ext_diffusion", slots.get("diffusion", zeros))
    slots.setdefault("given_species_params", slots["species_params"])
    slots.setdefault("use_predation_diffusion", to_r(False))
    slots.setdefault("second_order_w", to_r({"flux": "upwind", "bin_average": False}))
    slots.setdefault("ft_pred_kernel_d", slots["ft_pred_kernel_e"])
    slots["rates_funcs"] = to_r(
        {"Diffusion": "mizerDiffusion"} | read_slot(PARAMS_SLOTS["rates_funcs"], slots["rates_funcs"])
    )
    return slots, lambda params: params.replace(mizer_version=MIZER_VERSION)
