"""Strategies for single steps that change a model, as tests/building/cases.py reads them."""

from hypothesis import strategies as st

from cross_checks.tables import (
    COLUMNS,
    between,
    gear_tables,
    interactions,
    several,
    some_of,
    sometimes,
    species_tables,
    zero_or,
)

SCHEMES = st.fixed_dictionaries(
    {"flux": st.sampled_from(["upwind", "van_leer", "centred"]), "bin_average": st.booleans()}
)
DYNAMICS = st.sampled_from(["resource_semichemostat", "resource_logistic", "resource_constant"])
_RESETS = ["setParams", "setSearchVolume", "setMaxIntakeRate", "setMetabolicRate", "setExtMort"]
_RESETS += ["setExtEncounter", "setExtDiffusion", "setPredKernel", "setReproduction", "setFishing"]


def scaled(draw, accessor, low=0.5, high=2):
    return {"of": accessor, "times": draw(st.lists(between(low, high), min_size=1, max_size=5))}


def _array(draw, species):
    name = draw(
        st.sampled_from(["search_vol", "intake_max", "metab", "ext_mort", "pred_kernel", "catchability"])
    )
    return [f"{name}<-", {"value": scaled(draw, name)}]


def _share(draw, species):
    name = draw(st.sampled_from(["maturity", "repro_prop", "selectivity", "interaction_matrix"]))
    return [f"{name}<-", {"value": scaled(draw, name, 0.3, 1)}]


def _external(draw, species):
    name = draw(st.sampled_from(["ext_encounter", "ext_diffusion"]))
    return [f"{name}<-", {"value": scaled(draw, "metab", 0.01, 1)}]


def _recalculation(draw, species):
    return [draw(st.sampled_from(_RESETS)), {"reset": draw(st.booleans())}]


def _species_params(draw, species):
    table = draw(st.sampled_from(["species_params", "given_species_params"]))
    names = draw(st.lists(st.sampled_from(list(COLUMNS)), min_size=1, max_size=3, unique=True))
    changes = {name: draw(several(COLUMNS[name], len(species))) for name in names}
    return [f"{table}<-", {"value": {"of": table, "with": changes}}]


def _sizes(draw, species):
    """A smaller asymptotic size, from which h, gamma and z0 may have been calculated."""
    table = draw(st.sampled_from(["species_params", "given_species_params"]))
    return [f"{table}<-", {"value": {"of": table, "scaled": {"w_inf": draw(between(0.7, 1))}}}]


def _z0(draw, species):
    choices = {"z0pre": between(0.1, 1.5), "z0exp": between(-0.4, -0.1)}
    return [draw(st.sampled_from(["setExtMort", "setParams"])), some_of(draw, choices, 2)]


def _resource_params(draw, species):
    choices = {"kappa": between(1e10, 1e12), "lambda": between(1.9, 2.2), "r_pp": between(1, 30)}
    changes = some_of(draw, choices | {"n": between(0.6, 0.8), "w_pp_cutoff": between(0.1, 5)}, 2)
    return ["resource_params<-", {"value": {"of": "resource_params", "with": changes}}]


def _fishing(draw, species):
    if sometimes(draw, 3):
        return ["initial_effort<-", {"value": draw(zero_or(between(0.1, 3)))}]
    return ["gear_params<-", {"value": draw(gear_tables(species))}]


def _interaction(draw, species):
    return ["setInteraction", {"interaction": draw(interactions(len(species)))}]


def _resource(draw, species):
    if draw(st.booleans()):
        choices = {"resource_level": between(0.1, 0.95), "resource_rate": between(1, 1e3)}
        name = draw(st.sampled_from(list(choices)))
        return ["setResource", {name: draw(choices[name])} | some_of(draw, {"resource_dynamics": DYNAMICS})]
    choices = {"resource_rate": between(1, 30), "resource_capacity": between(1e10, 1e12)}
    choices |= {"lambda": between(1.9, 2.2), "n": between(0.6, 0.8), "w_pp_cutoff": between(0.1, 50)}
    return ["setResource", some_of(draw, choices | {"resource_dynamics": DYNAMICS}, 2) | {"balance": False}]


def _beverton_holt(draw, species):
    choices = {"reproduction_level": zero_or(between(0.05, 0.95)), "R_factor": between(1.1, 20)}
    choices |= {"erepro": COLUMNS["erepro"], "R_max": COLUMNS["R_max"]}
    name = draw(st.sampled_from(list(choices)))
    return ["setBevertonHolt", {name: draw(several(choices[name], len(species)))}]


def _scheme(draw, species):
    return ["second_order_w<-", {"value": draw(SCHEMES)}]


def _scaling(draw, species):
    return [draw(st.sampled_from(["scaleModel", "scaleRates"])), {"factor": draw(between(0.2, 5))}]


def _grid(draw, species):
    return ["adjustSizeGrid", {"new_max_w": draw(between(1e5, 1e6))}]


def _membership(draw, species):
    """Changes `species`, which later steps read."""
    name, new = draw(st.sampled_from(species)), f"New {len(species)}"
    if draw(st.booleans()) and len(species) > 1:
        species.remove(name)
        return ["removeSpecies", {"species": name}]
    if new in species:
        return ["markBackground", {"species": name}]
    if len(species) == 8 or sometimes(draw, 3):
        species[species.index(name)] = new
        return ["renameSpecies", {"replace": {name: new}}]
    species.append(new)
    return ["addSpecies", {"species_params": draw(species_tables([new], 0.001, "noRDD"))}]


def _calibration(draw, species):
    if draw(st.booleans()):
        return ["steadySingleSpecies", {"keep": draw(st.sampled_from(["egg", "biomass", "number"]))}]
    return ["matchGrowth", {"keep": draw(st.sampled_from(["egg", "number"]))}]


_KINDS = [_array, _share, _external, _recalculation, _species_params, _species_params, _fishing, _interaction]
_KINDS += [_resource, _beverton_holt, _scheme, _scaling, _grid, _membership, _membership, _calibration]
_KINDS += [_sizes, _z0, _resource_params]


@st.composite
def sequences(draw, species):
    """Steps for a model with these species, and the species that it has afterwards."""
    species = list(species)
    kinds = draw(st.lists(st.sampled_from(_KINDS), min_size=1, max_size=5))
    return [kind(draw, species) for kind in kinds], species
