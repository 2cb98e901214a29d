"""Death by predation, fishing and other causes. Every rate here is in 1/year."""

from pymizer_engine.model import Array, ByFullSize, ByGear, Model, SpeciesByFullSize, SpeciesBySize


def pred_rate(model: Model, n: SpeciesBySize, feeding_level: SpeciesBySize) -> SpeciesByFullSize:
    """Rate at which species j would eat a prey of size w_p. R: mizerPredRate.

    p_j(w_p) = integral of phi_j(w, w_p) (1 - f_j) gamma_j N_j dw
    """
    hunting = (1.0 - feeding_level) * model.search_vol * n * model.dw
    return model.kernels.over_predators(hunting, model.below_w_max)


def pred_mort(model: Model, pred_rate: SpeciesByFullSize) -> SpeciesBySize:
    """Predation mortality of fish: mu_p,i = sum_j theta_ji p_j. R: mizerPredMort."""
    return model.interaction.T @ pred_rate[:, model.fish_sizes]


def resource_mort(model: Model, pred_rate: SpeciesByFullSize) -> ByFullSize:
    """Predation mortality of the resource: mu_R = sum_j theta_jR p_j. R: mizerResourceMort."""
    return model.interaction_resource @ pred_rate


def f_mort_gear(model: Model, effort: ByGear) -> Array:
    """Fishing mortality by gear: F_g,i = effort_g catchability_g,i selectivity_g,i. R: mizerFMortGear."""
    return effort[:, None, None] * model.catch_rate


def f_mort(model: Model, effort: ByGear) -> SpeciesBySize:
    """Fishing mortality: F_i = sum_g F_g,i. R: mizerFMort."""
    return (effort @ model.catch_rate.reshape(len(effort), model.psi.size)).reshape(model.psi.shape)


def mort(pred_mort: SpeciesBySize, ext_mort: SpeciesBySize, f_mort: SpeciesBySize) -> SpeciesBySize:
    """Total mortality: mu = mu_p + mu_ext + F. R: mizerMort."""
    return pred_mort + ext_mort + f_mort
