"""Drawn models against the installed mizerStarvation."""

from hypothesis import given
from hypothesis import strategies as st

from extensions import draws
from extensions.draws import between
from extensions.starvation.calls import built, summary


@st.composite
def models(draw):
    table = draw(draws.species_tables(R_max=between(1e7, 1e9), k=between(0, 0.5)))
    each = st.lists(between(1, 20), min_size=len(table["species"]), max_size=len(table["species"]))
    steps = [
        ("newMultispeciesParams", {"species_params": table, "no_w": draw(st.integers(25, 60))}),
        ("thin_resource", {"share": draw(between(0.02, 0.4))}),
        ("setStarvation", {"starv_coef": draw(between(1, 20) | each)}),
    ]
    steps += draw(
        draws.some_of(
            ("scaleRates", {"factor": between(0.5, 2)}), ("removeSpecies", {"species": st.just("B")})
        )
    )
    method = draw(st.sampled_from(["euler", "predictor_corrector", "tr_bdf2"]))
    return {"steps": steps, "run": {"t_max": 1, "method": method}}


@draws.needs_package("mizerStarvation", "0.1.1")
def test_drawn_models_agree_with_mizer_starvation(tmp_path):
    with draws.live("starvation", tmp_path) as ask:

        @given(models())
        def agrees(draw):
            draws.cross_check(ask, draw, built, summary, 1e-10)

        agrees()
