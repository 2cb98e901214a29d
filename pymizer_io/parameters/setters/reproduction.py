"""Maturity, the share of surplus energy that goes to eggs, and density dependence."""

import inspect
from typing import Any

import numpy as np

from pymizer_engine.formulas import maturation
from pymizer_engine.model import Array
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_io.errors import MissingFunctionError, MizerError, quoted, suggestion
from pymizer_io.model.edition import defaults_edition
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import public, require_within
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import frozen
from pymizer_io.simulation import registry

_RDD_ARGUMENTS = ("rdi", "species_params", "params", "t")


def apply_reproduction(
    draft: Draft, maturity: Any = None, repro_prop: Any = None, reset: bool = False, rdd: str | None = None
) -> None:
    maturity = frozen.after_reset(draft, "maturity", "maturity", maturity, reset)
    repro_prop = frozen.after_reset(draft, "psi", "repro_prop", repro_prop, reset)
    sp = draft.sp
    _require_below(sp, "w_min", "w_max")
    _apply_maturity(draft, maturity)
    _apply_psi(draft, repro_prop)
    sp.default("erepro", 1.0)
    sp.refuse(sp.numbers("erepro") <= 0, "erepro must be positive.")
    if rdd is not None:
        draft.rates_funcs = draft.rates_funcs | {"RDD": _density_dependence(rdd)}
    if draft.rates_funcs["RDD"] == "BevertonHoltRDD":
        sp.default("R_max", np.inf)


def _require_below(sp: Sheet, smaller: str, larger: str) -> None:
    low, high = sp.needed(smaller), sp.needed(larger)
    sp.refuse(low >= high, lambda i: f"{smaller} ({low[i]:g}) must be smaller than {larger} ({high[i]:g}).")


def _ogive(draft: Draft) -> Array:
    sp = draft.sp
    sp.default("w_mat", sp.numbers("w_inf") / 4)
    sp.default("w_mat25", sp.numbers("w_mat") / 3 ** (1 / 10))
    for pair in (("w_min", "w_mat"), ("w_mat", "w_max"), ("w_min", "w_mat25"), ("w_mat25", "w_mat")):
        _require_below(sp, *pair)
    return maturation.ogive(draft.w, sp.numbers("w_mat"), sp.numbers("w_mat25"))


def _apply_maturity(draft: Draft, maturity: Any) -> None:
    before = draft.maturity
    if maturity is None:
        frozen.update(draft, "maturity", _ogive(draft))
    else:
        draft.maturity = frozen.checked_array(draft, "maturity", "maturity", maturity, high=1.0)
        draft.comments["maturity"] = frozen.comment_for(draft, "maturity", maturity)
    # What a frozen psi protects is the mature fish's share, so it still follows the ogive.
    if draft.is_frozen("psi") and frozen.differs(before, draft.maturity):
        psi = draft.psi / before * draft.maturity
        draft.psi = np.where(np.isnan(psi), 0.0, psi)


def _apply_psi(draft: Draft, repro_prop: Any) -> None:
    sp = draft.sp
    w_repro_max = sp.needed("w_repro_max")
    if repro_prop is None:
        sp.default("m", 1.0)
        m, n = sp.numbers("m"), sp.needed("n")
        sp.refuse(m < n, "m is below n, so small fish would invest most in eggs. Raise m.")
        share = maturation.mature_share(draft.w, w_repro_max, m, n)
    else:
        share = frozen.checked_array(draft, "psi", "repro_prop", repro_prop, low=-np.inf)
    last_growth = w_repro_max if defaults_edition() < 2 else np.full(sp.rows, np.inf)
    psi = maturation.psi(draft.w, draft.maturity, share, last_growth)
    require_within(psi, draft.axes, ("species", "w"), "maturity times repro_prop", high=1.0)
    if repro_prop is None:
        frozen.update(draft, "psi", psi)
    else:
        draft.psi, draft.comments["psi"] = psi, frozen.comment_for(draft, "psi", repro_prop)


def _density_dependence(name: Any) -> str:
    if not isinstance(name, str):
        raise MizerError(
            'RDD must be a function\'s name, such as "BevertonHoltRDD" or one given to register_function().'
        )
    function = registry.find(name)
    if function is None or (registry.is_stock(name) and name not in DENSITY_DEPENDENCE):
        raise MissingFunctionError(
            f'RDD: there is no density dependence "{name}". {suggestion(name, DENSITY_DEPENDENCE)} '
            "For one of your own, call register_function() first.",
            [name],
        )
    foreign = [
        key
        for key, each in inspect.signature(function).parameters.items()
        if key not in _RDD_ARGUMENTS
        and each.default is each.empty
        and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]
    if foreign:
        raise MizerError(
            f'The function "{name}" asks for {quoted(foreign)}, but an RDD function is given only '
            f"{quoted(_RDD_ARGUMENTS)}."
        )
    return name


@public
def set_reproduction(
    params: MizerParams,
    maturity: Any = None,
    repro_prop: Any = None,
    reset: bool = False,
    RDD: str | None = None,
) -> MizerParams:
    """Return a model with these settings for reproduction, the rest calculated. R: setReproduction.

    `maturity` is the share of fish that are mature, and `repro_prop` the share of a mature fish's surplus
    energy that goes to eggs. Each is over species and size, and is frozen until `reset`. `RDD` names the
    density dependence.
    """
    draft = Draft(params)
    apply_reproduction(draft, maturity, repro_prop, reset, RDD)
    if not reset and maturity is None and (repro_prop is not None or RDD is not None):
        frozen.warn_of_side_effects(params, draft, ["maturity", "psi"])
    return draft.model()
