"""Strategies for whole draws. A draw is plain data, which fixtures/cross_checks/answer.R reads as JSON:

edition    of mizer's defaults
steps      a constructor, then changes to the model, as in tests/building/cases.py
state      further steps, which change only the abundances
run        dt, and the effort with the other arguments of project()
summaries  whether to ask for those that take R long
"""

from hypothesis import strategies as st

from cross_checks.setters import DYNAMICS, SCHEMES, scaled, sequences
from cross_checks.tables import (
    RDD_COLUMNS,
    SPECIES,
    between,
    gear_tables,
    interactions,
    rounded,
    several,
    some_of,
    sometimes,
    species_tables,
    zero_or,
)

_EFFORT = zero_or(between(0.05, 3))
_FEEDING = {"n": between(0.6, 0.8), "lambda": between(1.9, 2.2), "beta": between(20, 500)}
_FEEDING |= {
    "sigma": between(1, 2),
    "f0": between(0.5, 0.8),
    "alpha": between(0.3, 0.7),
    "h": between(15, 50),
}


def _multispecies(draw):
    species = SPECIES[: draw(st.integers(1, 8))]
    min_w = draw(between(1e-4, 0.02)) if sometimes(draw, 3) else 0.001
    rdd = draw(st.sampled_from(["BevertonHoltRDD", *RDD_COLUMNS]))
    arguments = {
        "species_params": draw(species_tables(species, min_w, rdd)),
        "no_w": draw(st.integers(12, 40)),
        "min_w": min_w,
        "RDD": rdd,
        "resource_dynamics": draw(DYNAMICS),
    }
    usual = {"interaction": interactions(len(species)), "gear_params": gear_tables(species)}
    usual |= {"initial_effort": _EFFORT, "min_w_pp": between(1e-10, 1e-5)}
    rarer = {"max_w": between(1.3e5, 1e6), "kappa": between(1e10, 1e12), "resource_rate": between(1, 30)}
    rarer |= {"w_pp_cutoff": between(0.1, 100), "z0pre": between(0.1, 1), "z0exp": between(-0.4, 0)}
    rarer |= {"n": _FEEDING["n"], "p": _FEEDING["n"], "lambda": _FEEDING["lambda"]}
    arguments |= {name: draw(values) for name, values in usual.items() if not sometimes(draw, 4)}
    return "newMultispeciesParams", arguments | some_of(draw, rarer, 4), species


def _trait(draw):
    count = draw(st.integers(2, 6))
    arguments = {"no_sp": count, "no_w": draw(st.integers(36, 50)), "min_w_pp": draw(between(1e-9, 1e-6))}
    choices = {"min_w_max": between(5, 30), "max_w_max": between(2e3, 3e4), "ext_mort_prop": between(0, 0.6)}
    choices |= {"reproduction_level": between(0, 0.8), "knife_edge_size": between(5, 1000)}
    choices |= dict.fromkeys(["egg_size_scaling", "resource_scaling", "perfect_scaling"], st.booleans())
    return "newTraitParams", arguments | some_of(draw, _FEEDING | choices), [str(i + 1) for i in range(count)]


def _community(draw):
    arguments = {"no_w": draw(st.integers(15, 40)), "max_w": draw(between(1e3, 1e6))}
    choices = {"z0": between(0.02, 0.5), "knife_edge_size": between(5, 900), "min_w": between(1e-4, 1e-2)}
    return "newCommunityParams", arguments | some_of(draw, _FEEDING | choices), ["Community"]


def _single(draw):
    arguments = {"species_name": "Dab", "no_w": draw(st.integers(15, 40)), "w_max": draw(between(30, 1e4))}
    choices = {
        "ext_mort_prop": between(0, 0.6),
        "reproduction_level": between(0, 0.8),
        "eta": between(0.1, 0.5),
    }
    return "newSingleSpeciesParams", arguments | some_of(draw, _FEEDING | choices), ["Dab"]


def _features(draw):
    """What no constructor offers."""
    steps = []
    if sometimes(draw, 3):
        steps.append(["use_predation_diffusion<-", {"value": True}])
    if sometimes(draw, 8):
        steps.append(["pred_kernel<-", {"value": scaled(draw, "pred_kernel")}])
    if sometimes(draw, 12):
        steps.append(["setRateFunction", {"rate": "RDI", "fun": "constantEggRDI"}])
    return steps


def _state(draw, count):
    """Ragged spectra with empty bins, extinct species, and fish at sizes that their species never has."""
    steps, factor = [], st.one_of(*[between(0.1, 10)] * 4, st.just(0.0))
    if not sometimes(draw, 5):
        by_species = draw(several(factor, count))
        by_bin = draw(st.lists(factor, min_size=1, max_size=7))
        value = {"of": "initialN", "times": [rounded(a * b) for b in by_bin for a in by_species]}
        steps.append(["initialN<-", {"value": value | some_of(draw, {"plus": between(1e-6, 1)}, 8)}])
    if draw(st.booleans()):
        value = {"of": "initialNResource", "times": draw(st.lists(factor, min_size=1, max_size=7))}
        steps.append(["initialNResource<-", {"value": value}])
    return steps


def _run(draw):
    """Effort is a list, recycled over the gears and over the rows of a table with these `times`."""
    dt = draw(st.sampled_from([0.1, 0.25, 0.05, 0.01, 0.5]))
    start, kind = draw(st.sampled_from([0, 1990, 2.5])), draw(st.sampled_from(["own", "by gear", "table"]))
    run = {"dt": dt} | ({} if kind == "own" else {"effort": draw(st.lists(_EFFORT, min_size=1, max_size=7))})
    every = draw(st.integers(1, 2))
    span = {"t_save": rounded(every * dt), "t_max": rounded(every * dt * draw(st.integers(1, 3)))}
    if kind != "table":
        return run | span | {"t_start": start}
    times = [start]
    for steps in draw(st.lists(st.sampled_from([1, 2, 3, 1.4]), min_size=1, max_size=3)):
        times.append(round(times[-1] + steps * dt, 6))
    return run | {"times": times} | (span if sometimes(draw, 3) else {})


@st.composite
def draws(draw, edited=False):
    constructor, arguments, species = draw(
        st.sampled_from([*[_multispecies] * 17, _trait, _community, _single])
    )(draw)
    if draw(st.booleans()):
        arguments["second_order_w"] = draw(SCHEMES)
    steps = [[constructor, arguments], *_features(draw)]
    if edited or sometimes(draw, 3):
        if sometimes(draw, 4):
            steps += _state(draw, len(species))
        changes, species = draw(sequences(species))
        steps += changes
    return {
        "edition": 2 if sometimes(draw, 8) else 1,
        "steps": steps,
        "state": _state(draw, len(species)),
        "run": _run(draw),
        "summaries": sometimes(draw, 14),
    }
