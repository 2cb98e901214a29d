"""Predation kernels: how much a predator likes prey, by the ratio of their masses (ppmr).

A species with `pred_kernel_type` "x" uses the function registered as "x_pred_kernel".
"""

from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from pymizer_engine.formulas import prey_preference
from pymizer_engine.model import Array
from pymizer_io.arguments import number, numbers, positive
from pymizer_io.errors import MizerError
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.named_functions import Formulas
from pymizer_io.simulation.registry import stock

_STOCK = tuple(
    f"{kind}_pred_kernel"
    for kind in ("lognormal", "truncated_lognormal", "box", "power_law", "gaussian_mixture")
)


@stock("lognormal_pred_kernel")
@public
def lognormal_pred_kernel(ppmr: Any, beta: float, sigma: float) -> Array:
    """Return exp(-ln(ppmr / beta)^2 / (2 sigma^2)), and 0 below ppmr = 1. R: lognormal_pred_kernel."""
    return prey_preference.lognormal(numbers(ppmr, "ppmr"), positive(beta, "beta"), positive(sigma, "sigma"))


@stock("truncated_lognormal_pred_kernel")
@public
def truncated_lognormal_pred_kernel(ppmr: Any, beta: float, sigma: float) -> Array:
    """Return the lognormal kernel, but 0 from three sigma above beta. R: truncated_lognormal_pred_kernel."""
    ppmr = numbers(ppmr, "ppmr")
    return prey_preference.truncated_lognormal(ppmr, positive(beta, "beta"), positive(sigma, "sigma"))


@stock("box_pred_kernel")
@public
def box_pred_kernel(ppmr: Any, ppmr_min: float, ppmr_max: float) -> Array:
    """Return 1 from ppmr_min to ppmr_max, and 0 elsewhere. R: box_pred_kernel."""
    ppmr, low, high = numbers(ppmr, "ppmr"), number(ppmr_min, "ppmr_min"), numbers(ppmr_max, "ppmr_max")
    if high.size != 1 or not low < high:
        raise MizerError(f"ppmr_min ({low:g}) must be smaller than ppmr_max ({ppmr_max}).")
    return prey_preference.box(ppmr, low, high)


@stock("power_law_pred_kernel")
@public
def power_law_pred_kernel(
    ppmr: Any, kernel_exp: float, kernel_l_l: float, kernel_u_l: float, kernel_l_r: float, kernel_u_r: float
) -> Array:
    """Return ppmr^kernel_exp between two sigmoid shoulders. R: power_law_pred_kernel.

    The left and right shoulders lie at ln(ppmr) = kernel_l_l and kernel_l_r, with steepness kernel_u_l
    and kernel_u_r.
    """
    terms = {"exp": kernel_exp, "l_l": kernel_l_l, "u_l": kernel_u_l, "l_r": kernel_l_r, "u_r": kernel_u_r}
    return prey_preference.power_law(numbers(ppmr, "ppmr"), *(number(terms[x], f"kernel_{x}") for x in terms))


@stock("gaussian_mixture_pred_kernel")
@public
def gaussian_mixture_pred_kernel(ppmr: Any, kernel_p: Any, kernel_mean: Any, kernel_sd: Any) -> Array:
    """Return a mixture of normal curves in ln(ppmr), their heights summing to 1, and 0 below ppmr = 1.

    Each argument has a value for every component; in a table, each cell holds a list.
    R: gaussian_mixture_pred_kernel.
    """
    ppmr = numbers(ppmr, "ppmr")
    parts = {"kernel_p": kernel_p, "kernel_mean": kernel_mean, "kernel_sd": kernel_sd}
    share, mean, sd = (numbers(value, name).ravel() for name, value in parts.items())
    if not 0 < len(share) == len(mean) == len(sd):
        raise MizerError("kernel_p, kernel_mean and kernel_sd must each have one value for every component.")
    if not np.isfinite([share, mean, sd]).all() or (share < 0).any() or not share.any() or (sd <= 0).any():
        raise MizerError(
            "The components must be finite, with kernel_sd positive, and kernel_p 0 or more and not all 0."
        )
    return prey_preference.gaussian_mixture(ppmr, share, mean, sd)


KERNEL_COLUMNS = (
    "pred_kernel_type",
    *dict.fromkeys(column for name in _STOCK for column in list(signature(globals()[name]).parameters)[1:]),
)
"""What the stock kernels read of a species table."""


def add_kernel_defaults(sheet: Sheet) -> Sheet:
    """The default kernel and its parameters, in place. R: default_pred_kernel_params."""
    sheet.default("pred_kernel_type", "lognormal")
    if "lognormal" in sheet.texts("pred_kernel_type"):
        sheet.default("beta", 30.0)
        sheet.default("sigma", 2.0)
    return sheet


def _sound_lognormal_terms(sheet: Sheet) -> Array | None:
    """beta and sigma, if they need no checking row by row, which takes ten times as long as the kernels."""
    if any(sheet[name].dtype != float for name in ("beta", "sigma")):
        return None
    terms = np.array([sheet["beta"], sheet["sigma"]])
    return terms if ((terms > 0) & (terms < np.inf)).all() else None


def kernel_values(sheet: Sheet, ppmr: Array) -> Array:
    """Each species' kernel at these ratios. R: get_phi."""
    sheet, formulas = add_kernel_defaults(sheet.copy()), Formulas("ppmr", _STOCK)
    kinds, phi = sheet.texts("pred_kernel_type"), np.full((sheet.rows, len(ppmr)), np.nan)
    if {*kinds} == {"lognormal"} and (terms := _sound_lognormal_terms(sheet)) is not None:
        formulas.of("lognormal_pred_kernel", sheet, 0)  # refuses a user's function of that name
        with np.errstate(all="ignore"):
            phi = prey_preference.lognormal(ppmr, *terms[:, :, None])
    for row in np.flatnonzero(np.isnan(phi).any(axis=1)).tolist():
        formula = formulas.of(f"{kinds[row]}_pred_kernel", sheet, row)
        phi[row] = formula(ppmr, sheet, row, partial(sheet.row, row))
    sheet.refuse(
        phi.sum(axis=1) == 0,
        "the predation kernel is 0 at every ratio of predator to prey mass. Check its parameters.",
    )
    return phi
