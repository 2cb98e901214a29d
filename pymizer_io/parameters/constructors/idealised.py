"""What the community, trait-based and single-species constructors share."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import SpeciesBySize
from pymizer_engine.steady import steady_state_n
from pymizer_io.arguments import is_na, number, numbers
from pymizer_io.errors import MizerError, notice
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import Default, warn_if_overruled
from pymizer_io.parameters.completion.feeding_defaults import default_f0
from pymizer_io.parameters.completion.given_tables import refuse_impossible
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft, initial_rates, with_entries
from pymizer_io.parameters.setters.beverton_holt import set_beverton_holt
from pymizer_io.parameters.size_grid import decades
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.summaries.flux import required_rdd

ETA, F0, FC = Default(10**-0.6), Default(0.6), Default(0.25)


def sheet_of(species: list[str], columns: Mapping[str, Any]) -> Sheet:
    """A species table from a constructor's arguments, each one number or one for each species."""
    sheet = Sheet(pd.DataFrame({"species": species}), "The arguments")
    for name, value in columns.items():
        values = numbers(np.nan if value is None else value, name)
        if values.shape not in ((), (1,), (len(species),)):
            raise MizerError(f"{name} must be one number, not {value!r:.80}.")
        sheet[name] = values
    refuse_impossible(sheet)
    return sheet


def all_positive(**arguments: Any) -> list[float]:
    return [number(value, name, positive=True) for name, value in arguments.items()]


def require_increasing(**sizes: float) -> None:
    for (first, low), (second, high) in pairwise(sizes.items()):
        if low >= high:
            raise MizerError(f"{first} ({low:g}) must be smaller than {second} ({high:g}).")


def bin_count(no_w: Any, smallest: float, largest: float) -> int:
    """By default 20 bins a decade, and never fewer than 5."""
    span = decades(smallest, largest)
    count = round(span * 20 + 1 if no_w is None else number(no_w, "no_w", positive=True))
    if count < span * 5:
        count = round(span * 5 + 1)
        notice(f"A grid needs 5 bins a decade, so no_w is now {count}.")
    if count > 10000:
        notice(f"With {count} size bins, runs will be very slow.")
    return count


def feeding_columns(h: Any, gamma: Any, ks: Any, f0: Any, fc: Any, beta: Any, sigma: Any, alpha: Any) -> dict:
    if not is_na(gamma):
        warn_if_overruled("gamma is given", f0=f0)
    if not is_na(ks) and not is_na(fc):
        warn_if_overruled("ks is given", fc=fc)
    h, f0, beta, sigma, alpha = all_positive(h=h, f0=f0, beta=beta, sigma=sigma, alpha=alpha)
    if not is_na(fc) and not 0 <= number(fc, "fc") <= f0:
        raise MizerError(f"fc is {fc}, but cannot be negative or above f0 ({f0:g}).")
    columns = {"h": h, "gamma": gamma, "ks": ks, "f0": f0 if is_na(gamma) else None, "fc": fc}
    return columns | {"beta": beta, "sigma": sigma, "z0": 0, "alpha": alpha, "erepro": 0.1}


def power_law_rates(draft: Draft, ext_mort_prop: Any) -> tuple[SpeciesBySize, float]:
    """Growth and the coefficient of mortality, in a community whose spectrum is kappa w^-lambda."""
    if not 0 <= (external := number(ext_mort_prop, "ext_mort_prop")) < 1:
        raise MizerError(
            f"ext_mort_prop is {external:g}. It is the share of mortality that does not come from predation, "
            "and must be 0 or more, and less than 1."
        )
    first, w, resource = draft.sp.row(0), draft.w, draft.resource_params
    cannibal = draft.model(
        interaction=with_entries(np.zeros_like(draft.interaction), (0, 0), 1.0),
        initial_n=with_entries(draft.initial_n, 0, resource["kappa"] * w ** -resource["lambda"]),
    )
    predation = initial_rates(cannibal, "pred_mort")["pred_mort"][0, 0]
    mortality = predation / w[0] ** (1 + first["q"] - resource["lambda"]) / (1 - external)
    surplus = first["alpha"] * first["h"] * default_f0(draft)[0] - first["ks"]
    if surplus < 0:
        raise MizerError("The feeding level is too low to maintain the fish. Raise f0, or lower fc or ks.")
    if mortality / surplus / (1 - first["n"]) < 1:
        notice("Mortality is too low for this growth rate, so fish pile up at their largest size.")
    return surplus * w ** first["n"] * (1 - draft.psi), float(mortality)


def spectra_of_one_egg(draft: Draft, growth: SpeciesBySize, mort: Any) -> SpeciesBySize:
    """The steady spectra without diffusion, each of density 1 at its egg size."""
    mort = np.broadcast_to(mort, growth.shape)
    return steady_state_n(engine_model(draft.model()), growth, mort, 0 * growth, np.ones(len(growth)))


def with_steady_recruitment(draft: Draft, level: Any, r_factor: Any, scheme: dict[str, Any]) -> MizerParams:
    """The model with the erepro and R_max that keep its initial state, at this reproduction level."""
    model = draft.model()
    shortfall = required_rdd(model) / initial_rates(model, "rdi")["rdi"]
    draft.sp.refuse(~np.isfinite(shortfall), "it produces no eggs. Use more size bins, or a higher f0.")
    draft.sp["erepro"] = draft.sp.numbers("erepro") * shortfall
    if r_factor is not None:
        warn_if_overruled("R_factor is given", reproduction_level=level)
        level = 1 / numbers(r_factor, "R_factor")
    return set_beverton_holt(draft.model(), reproduction_level=level).replace(second_order_w=scheme)
