"""The chain of rates: their order, what each needs, and the stock calculation of each."""

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, NamedTuple

from pymizer_engine import encounter, growth, mortality, reproduction
from pymizer_engine.model import Array, Model

# What is known at one instant: n, n_pp, n_other, t and effort, then each rate as it is computed.
Known = dict[str, Any]
Rule = Callable[[Model, Known], Array]


class Rate(NamedTuple):
    name: str  # mizer's name for the slot of rates_funcs
    needs: tuple[str, ...]  # what its function is given beside the state, in mizer's order
    dims: tuple[str, ...]
    long_name: str
    units: str


_BY_SIZE = ("species", "w")

CHAIN = {
    "encounter": Rate("Encounter", (), _BY_SIZE, "encounter rate", "g year-1"),
    "feeding_level": Rate("FeedingLevel", ("encounter",), _BY_SIZE, "feeding level", "1"),
    "e": Rate(
        "EReproAndGrowth",
        ("encounter", "feeding_level"),
        _BY_SIZE,
        "energy for growth and reproduction",
        "g year-1",
    ),
    "e_repro": Rate("ERepro", ("e",), _BY_SIZE, "energy for reproduction", "g year-1"),
    "e_growth": Rate("EGrowth", ("e_repro", "e"), _BY_SIZE, "growth rate", "g year-1"),
    "diffusion": Rate("Diffusion", ("feeding_level",), _BY_SIZE, "diffusion rate", "g2 year-1"),
    "pred_rate": Rate("PredRate", ("feeding_level",), ("species", "w_full"), "predation rate", "year-1"),
    "pred_mort": Rate("PredMort", ("pred_rate",), _BY_SIZE, "predation mortality", "year-1"),
    "f_mort": Rate("FMort", ("effort", "e_growth", "pred_mort"), _BY_SIZE, "fishing mortality", "year-1"),
    "mort": Rate("Mort", ("f_mort", "pred_mort"), _BY_SIZE, "total mortality", "year-1"),
    "rdi": Rate(
        "RDI",
        ("e_growth", "mort", "e_repro", "diffusion"),
        ("species",),
        "density-independent reproduction",
        "year-1",
    ),
    "rdd": Rate("RDD", ("rdi",), ("species",), "density-dependent reproduction", "year-1"),
    "resource_mort": Rate("ResourceMort", ("pred_rate",), ("w_full",), "resource mortality", "year-1"),
}

# Density dependence is absent: its rule carries its own species parameters.
STOCK: dict[str, Rule] = {
    "encounter": lambda m, k: encounter.encounter(m, k["n"], k["n_pp"]),
    "feeding_level": lambda m, k: encounter.feeding_level(k["encounter"], m.intake_max),
    "e": lambda m, k: growth.e_repro_and_growth(k["encounter"], k["feeding_level"], m.alpha, m.metab),
    "e_repro": lambda m, k: growth.e_repro(k["e"], m.psi),
    "e_growth": lambda m, k: growth.e_growth(k["e"], k["e_repro"]),
    "diffusion": lambda m, k: growth.diffusion(m, k["n"], k["n_pp"], k["feeding_level"]),
    "pred_rate": lambda m, k: mortality.pred_rate(m, k["n"], k["feeding_level"]),
    "pred_mort": lambda m, k: mortality.pred_mort(m, k["pred_rate"]),
    "f_mort": lambda m, k: mortality.f_mort(m, k["effort"]),
    "mort": lambda m, k: mortality.mort(k["pred_mort"], m.ext_mort, k["f_mort"]),
    "rdi": lambda m, k: reproduction.rdi(m, k["n"], k["e_repro"]),
    "resource_mort": lambda m, k: mortality.resource_mort(m, k["pred_rate"]),
}


def constant_egg_rdi(model: Model, known: Known) -> Array:
    return reproduction.constant_egg_rdi(
        model, known["n"], known["e_growth"], known["mort"], known["diffusion"]
    )


def required(targets: Iterable[str], have: Container[str] = ()) -> list[str]:
    """`targets` and the rates that they rest on, less those we `have`, in the order of the chain."""
    wanted = set(targets)
    for key in reversed(CHAIN):
        if key in wanted and key not in have:
            wanted.update(CHAIN[key].needs)
    return [key for key in CHAIN if key in wanted and key not in have]


def evaluate(model: Model, rules: Mapping[str, Rule], known: Known, keys: Iterable[str] = CHAIN) -> Known:
    """Add the rates named by `keys` to `known`, in that order."""
    for key in keys:
        known[key] = rules[key](model, known)
    return known
