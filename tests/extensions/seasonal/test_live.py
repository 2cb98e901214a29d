"""Drawn models against the installed mizerSeasonal."""

from hypothesis import given
from hypothesis import strategies as st

from extensions import draws
from extensions.draws import between
from extensions.seasonal.calls import built, summary

RELEASES = {
    "VonMises": {
        "vonMises_r0": between(5, 50),
        "vonMises_kappa": between(0, 8),
        "vonMises_mu": between(0, 1),
    },
    "Beta": {"beta_r": between(1, 10), "beta_a": between(1, 6), "beta_b": between(1, 6)},
    "BetaHazard": {"beta_a": between(1, 4), "beta_b": between(1, 3)},
    "Gaussian": {"sr_r0": between(1, 20), "sr_t0": between(0, 1), "sr_sigma": between(0.1, 0.3)},
}
RECRUITS = {
    "rdd_vonMises_r0": between(1e7, 1e9),
    "rdd_vonMises_kappa": between(0, 5),
    "rdd_vonMises_mu": between(0, 1),
}


@st.composite
def models(draw):
    kind = draw(st.sampled_from(list(RELEASES)))
    table = draw(
        draws.species_tables(
            R_max=between(1e7, 1e9), w_min=between(0.001, 0.01), **RELEASES[kind], **RECRUITS
        )
    )
    steps = [("newMultispeciesParams", {"species_params": table, "no_w": draw(st.integers(25, 60))})]
    given = {"release_func": f"seasonal{kind}Release", "include_gonads": draw(st.booleans())}
    if rdd := draw(st.sampled_from([None, "seasonalVonMisesRDD", "BevertonHoltRDD"])):
        steps.append(("setSeasonalReproduction", given | {"RDD": rdd}))
    else:
        steps.append(("set_by_table", given | {"swing": draw(between(0, 5))}))
    steps += draw(draws.some_of(("set_seasonal_resource", {"kappa": between(0, 5), "mu": between(0, 1)})))
    # A second-order step meets the hazard at the year's very end, where it is infinite.
    method = (
        "euler"
        if kind == "BetaHazard"
        else draw(st.sampled_from(["euler", "predictor_corrector", "tr_bdf2"]))
    )
    return {"steps": steps, "run": {"t_max": 2, "method": method}}


@draws.needs_package("mizerSeasonal", "0.0.0.9003")
def test_drawn_models_agree_with_mizer_seasonal(tmp_path):
    with draws.live("seasonal", tmp_path) as ask:

        @given(models())
        def agrees(draw):
            draws.cross_check(ask, draw, built, summary, 1e-10)

        agrees()
