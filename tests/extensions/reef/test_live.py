"""Drawn models against the installed mizerReef, of either version."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from extensions import draws
from extensions.draws import between
from extensions.reef.calls import built, summary


def three(values):
    return st.lists(values, min_size=3, max_size=3)


_BINS = {"start_L": st.sampled_from([[0, 4, 10], [1, 3, 6]]), "end_L": st.just([4, 10, 30])}
_METHODS = {
    "competitive": _BINS | {"refuge_density": three(between(0, 1))},
    "binned": _BINS | {"prop_protect": three(between(0, 1))},
    "sigmoidal": {"L_refuge": between(3, 20), "prop_protect": between(0, 1), "slope": between(0.05, 100)},
    "noncomplex": {},
}


@st.composite
def refuges(draw):
    method = draw(st.sampled_from(list(_METHODS)))
    settings = {"tau": between(0.2, 1), "max_protect": between(0.5, 1), "w_settle": between(0, 1)}
    table = {"method_params": st.fixed_dictionaries(_METHODS[method])} if _METHODS[method] else {}
    return {"method": method} | draw(st.fixed_dictionaries(settings | table))


@st.composite
def reefs(draw, is_first):
    columns = {
        name: st.booleans()
        for name in ("refuge_user", "bad_pred" if is_first else "blocked_pred", "satiation")
    }
    columns |= {"interaction_algae": between(0.05, 1), "interaction_detritus": between(0.05, 1)}
    columns |= {
        "a": between(0.01, 0.05),
        "b": between(2.8, 3.1),
        "gamma": between(0.2, 2),
        "R_max": between(5, 400),
    }
    columns |= {"biomass_cutoff": between(0, 2)}
    table = draw(draws.species_tables(age_mat=between(1, 3), biomass_observed=between(20, 80), **columns))
    options = {
        "no_w": st.integers(25, 60),
        "initial_effort": between(0, 0.5),
        "include_sen_mort": st.booleans(),
    }
    options |= {
        "initial_algae_growth": between(200, 2000),
        "sen_decomp": between(0, 1),
        "n": between(0.7, 0.8),
    }
    first = {"group_params" if is_first else "species_params": table, "kappa": 12, "min_w_pp": 1e-7}
    first |= draw(st.fixed_dictionaries(options)) | draw(refuges())
    steps = [("newReefParams", first)]
    if not is_first and draw(st.booleans()):
        first = draw(refuges()) | {"use_dummy_fish_bins": draw(st.booleans())}
        steps.append(("setRefuge", first))
    steps += draw(
        draws.some_of(
            (
                "reefSteady",
                {"t_max": st.just(3), "preserve": st.sampled_from(["reproduction_level", "R_max"])},
            ),
            ("calibrateReefBiomass", {}),
            ("matchReefGrowth", {"keep": st.sampled_from(["egg", "biomass", "number"])}),
            ("detritus_lifetime<-", {"value": between(0.1, 2)}),
            ("setURcapacity", {"cap": between(1.2, 5)}),
            ("disturb", {"by": three(between(0.8, 1.2))}),
        )
    )
    if first["method"] == "competitive" and not is_first:
        bleaching = {
            "deg_scale": three(three(between(0.2, 1.3))),
            "bleach_time": st.sampled_from([0, 0.5, 1]),
        }
        bleaching |= {"degrade": st.just(True), "algae_boost": st.booleans()}
        steps.append(("setDegradation", draw(st.fixed_dictionaries(bleaching))))
    method = "euler" if is_first else draw(st.sampled_from(["euler", "predictor_corrector", "tr_bdf2"]))
    years = 4 if steps[-1][0] == "setDegradation" else 1
    return {"steps": steps, "run": {"t_max": years, "method": method}, "built_in_r": is_first}


@pytest.mark.parametrize(
    "is_first",
    [pytest.param(v < "2", marks=draws.needs_package("mizerReef", v), id=v) for v in ("1.0.0", "2.0.1")],
)
def test_drawn_models_agree_with_mizer_reef(is_first, tmp_path):
    with draws.live("reef", tmp_path) as ask:

        @given(reefs(is_first))
        def agrees(draw):
            draws.cross_check(ask, draw, built, summary, 1e-10)

        agrees()
