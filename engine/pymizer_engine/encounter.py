"""Finding and eating food."""

from pymizer_engine.model import ByFullSize, Model, SpeciesByFullSize, SpeciesBySize


def prey_density(model: Model, n: SpeciesBySize, n_pp: ByFullSize) -> SpeciesByFullSize:
    """Number density of the prey open to each predator: P_i = theta_iR N_R + sum_j theta_ij N_j, in 1/g."""
    return model.interaction_resource[:, None] * n_pp + model.on_full_grid(model.interaction @ n)


def prey_encounter(model: Model, n: SpeciesBySize, n_pp: ByFullSize) -> SpeciesBySize:
    """Fish and resource met by searching: gamma_i(w) integral of phi_i(w, w_p) P_i w_p dw_p, in g/year."""
    found = model.kernels.over_prey(prey_density(model, n, n_pp) * model.bin_mass)
    # R floors each sum by itself, which shows where a second-order step has left negative abundances.
    return model.search_vol * sum(map(model.kernels.over_prey, model.other_prey), found)


def encounter(model: Model, n: SpeciesBySize, n_pp: ByFullSize) -> SpeciesBySize:
    """Food met from all sources: E = E_prey + E_ext, in g/year. R: mizerEncounter."""
    return prey_encounter(model, n, n_pp) + model.ext_encounter


def feeding_level(encounter: SpeciesBySize, intake_max: SpeciesBySize) -> SpeciesBySize:
    """Share of the maximum intake that is eaten: f = E / (E + h). R: mizerFeedingLevel."""
    return encounter / (encounter + intake_max)
