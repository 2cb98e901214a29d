"""Drawn models against the installed mizerShelf."""

from hypothesis import given
from hypothesis import strategies as st

from extensions import draws
from extensions.draws import between
from extensions.shelf.calls import built, summary


@st.composite
def shelves(draw):
    columns = {"gear_mort": between(0.05, 0.8), "discard": between(0.05, 1), "f0": between(0.55, 0.75)}
    table = draw(
        draws.species_tables(interaction_carrion=between(0, 0.002), R_max=between(1e7, 1e9), **columns)
    )
    options = {"no_w": st.integers(25, 60), "n": between(0.66, 0.75), "initial_effort": between(0, 1)}
    options |= {"w_max_detritus": between(5, 20), "w_min_detritus": st.just(1e-7)}
    steps = [
        ("newDetritusCarrionParams", {"species_params": table} | draw(st.fixed_dictionaries(options))),
        ("set_ext_prop", {"value": draw(between(0.1, 1))}),
        draw(st.sampled_from([("tune_carrion_detritus", {}), ("steady", {"t_max": 3})])),
    ]
    steps += draw(
        draws.some_of(
            ("carrion_lifetime<-", {"value": between(0.01, 1)}),
            ("detritus_lifetime<-", {"value": between(0.1, 2)}),
            ("carrion_human_origin<-", {"value": between(0.1, 0.9)}),
            ("scaleModel", {"factor": between(0.01, 3)}),
            ("removeSpecies", {"species": st.just("B")}),
            ("disturb", {"by": st.lists(between(0.5, 1.5), min_size=2, max_size=2)}),
        )
    )
    method = draw(st.sampled_from(["euler", "predictor_corrector", "tr_bdf2"]))
    return {"steps": steps, "run": {"t_max": 1, "method": method}}


@draws.needs_package("mizerShelf", "1.0.2")
def test_drawn_models_agree_with_mizer_shelf(tmp_path):
    with draws.live("shelf", tmp_path) as ask:

        @given(shelves())
        def agrees(draw):
            draws.cross_check(ask, draw, built, summary, 1e-10)

        agrees()
