"""Defaults for the feeding parameters, chosen so that fish grow and feed as the other parameters imply."""

import numpy as np

from pymizer_engine.ageing import von_bertalanffy_age
from pymizer_engine.encounter import prey_encounter
from pymizer_engine.formulas import feeding
from pymizer_engine.formulas.power_laws import power_law
from pymizer_engine.model import Array, BySpecies
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.edition import defaults_edition
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.notes import note_default
from pymizer_io.simulation.engine_model import engine_model

FEEDING_LEVEL = 0.6
CRITICAL_FEEDING_LEVEL = 0.2


def filled(sheet: Sheet, name: str, default: float | Array) -> BySpecies:
    """A column with its gaps filled, leaving the table as it is."""
    return np.where(sheet.missing(name), default, sheet.numbers(name))


def require_resource_parameters(draft: Draft, *names: str) -> None:
    """Models saved before mizer 2 may have none at all."""
    if absent := [name for name in names if draft.resource_params.get(name) is None]:
        entries = ", ".join(f'"{name}": ...' for name in absent)
        raise MizerError(
            f"resource_params has no {quoted(absent)}, without which mizer cannot do this either. To supply "
            f"values and leave the resource as it is, use "
            f"params.replace(resource_params=params.resource_params | {{{entries}}})."
        )


def resource_parameter(draft: Draft, name: str) -> float:
    require_resource_parameters(draft, name)
    return number(draft.resource_params[name], f'resource_params["{name}"]')


def unlimited_resource(draft: Draft) -> Array:
    """kappa w^-lambda at every size."""
    kappa, slope = resource_parameter(draft, "kappa"), resource_parameter(draft, "lambda")
    return kappa * power_law(draft.w_full, draft.dw_full, -slope, draft.bin_average)


def default_h(sp: Sheet) -> BySpecies:
    """The intake with which a fish at feeding level f0 grows from egg to maturity in age_mat years."""
    missing = sp.missing("h")
    if not missing.any():
        return sp.numbers("h")
    n, w_mat = sp.needed("n"), sp.numbers("w_mat")
    note_default("h", "h is missing for some species, and is calculated from the age at maturity.")
    if not np.allclose(n[missing], sp.numbers("p")[missing], rtol=1.5e-8, atol=0):
        note_default("h", "h is calculated as if n equalled p. Since it does not, that default is rough.", 1)
    if "age_mat" not in sp:
        note_default(
            "age_mat",
            "With no age_mat, the age at maturity comes from von Bertalanffy parameters where there are any, "
            "which is not reliable.",
        )
    curve = sp.numbers("w_inf"), filled(sp, "b", 3.0), sp.numbers("k_vb"), filled(sp, "t0", 0.0)
    age = filled(sp, "age_mat", von_bertalanffy_age(w_mat, *curve))
    surplus = filled(sp, "f0", FEEDING_LEVEL) - filled(sp, "fc", CRITICAL_FEEDING_LEVEL)
    h = feeding.intake_for_growth(sp.numbers("w_min"), w_mat, age, n, sp.needed("alpha"), surplus)
    h = filled(sp, "h", h)
    if not (h > 0).all():
        note_default("h", "h is set to 30 for species with no usable information on growth.")
    return np.where(h > 0, h, 30.0)


def default_ks(sp: Sheet) -> BySpecies:
    """The metabolism that uses up all that a fish of size w_mat assimilates at feeding level fc."""
    if "ks" not in sp:
        note_default("ks", "ks is calculated from the critical feeding level.")
    fc = filled(sp, "fc", CRITICAL_FEEDING_LEVEL)
    alpha, w_mat, n, p = map(sp.needed, ("alpha", "w_mat", "n", "p"))
    ks = filled(sp, "ks", feeding.metabolism_for_critical_level(fc, alpha, default_h(sp), w_mat, n, p))
    sp.refuse(~np.isfinite(ks), "ks cannot be calculated from fc, alpha and h. Give ks, or a finite h.")
    return ks


def search_exponent(draft: Draft) -> BySpecies:
    """q, by default such that the feeding level on the resource's power law is the same at all sizes."""
    if not draft.sp.missing("q").any():
        return draft.sp.numbers("q")
    return filled(draft.sp, "q", resource_parameter(draft, "lambda") - 2 + draft.sp.needed("n"))


def _food_on_offer(draft: Draft, search_vol: Array) -> BySpecies:
    """The coefficient of the encounter rate's power law, on an unlimited resource and with no other food."""
    sp = draft.sp.copy()
    if defaults_edition() < 2:
        sp["interaction_resource"] = 1.0
    model = engine_model(draft.model(species_params=sp.frame(), search_vol=search_vol))
    met = prey_encounter(model, np.zeros_like(draft.initial_n), unlimited_resource(draft))
    exponent = 2 + search_exponent(draft) - resource_parameter(draft, "lambda")
    return met[:, -1] / draft.w[-1] ** exponent


def default_gamma(draft: Draft) -> BySpecies:
    """The search volume that gives feeding level f0 on the resource's power law."""
    sp = draft.sp
    if not sp.missing("gamma").any():
        return sp.numbers("gamma")
    note_default("gamma", "gamma is chosen so that fish feed at level f0 on the resource's power law.")
    food = _food_on_offer(draft, draft.w ** search_exponent(draft)[:, None])
    f0 = filled(sp, "f0", FEEDING_LEVEL)
    gamma = filled(sp, "gamma", feeding.search_volume_for_level(f0, default_h(sp), food))
    sp.refuse(
        ~np.isfinite(gamma),
        "gamma cannot be calculated, since h is infinite or the species meets no resource (see kappa, "
        "interaction_resource and the predation kernel). Give gamma.",
    )
    return gamma


def default_f0(draft: Draft) -> BySpecies:
    """The feeding level that gamma gives on the resource's power law; f0 itself where there is no gamma."""
    sp = draft.sp
    f0, unknown = filled(sp, "f0", FEEDING_LEVEL), sp.missing("gamma")
    if unknown.all():
        return f0
    search_vol = filled(sp, "gamma", 0.0)[:, None] * draft.w ** search_exponent(draft)[:, None]
    f0 = np.where(unknown, f0, 1 / (default_h(sp) / _food_on_offer(draft, search_vol) + 1))
    sp.refuse(np.isnan(f0), "f0 cannot be calculated from this gamma and h. Check them.")
    return f0
