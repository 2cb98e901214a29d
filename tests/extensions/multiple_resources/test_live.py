"""Drawn models against the installed mizerMR."""

from hypothesis import given
from hypothesis import strategies as st

from extensions import draws
from extensions.draws import between
from extensions.multiple_resources.calls import built, summary


def lists(values, count):
    return st.lists(values, min_size=count, max_size=count)


def resource_tables(count):
    columns = {"kappa": between(2e10, 1e11), "lambda": between(2, 2.1), "r_pp": between(2, 10)}
    columns |= {"w_min": st.sampled_from([1e-10, 3e-8]), "w_max": between(0.5, 20), "n": between(0, 0.75)}
    columns["dynamics"] = st.sampled_from(
        [f"resource_{it}" for it in ("semichemostat", "logistic", "constant")]
    )
    optional = {name: lists(it, count) for name, it in columns.items()}
    return st.fixed_dictionaries(
        {"resource": st.just(list("xyz"[:count])), "kappa": optional.pop("kappa")}, optional=optional
    )


@st.composite
def models(draw):
    table, count = draw(draws.species_tables(R_max=between(1e7, 1e9))), draw(st.integers(1, 3))
    options = {
        "no_w": st.integers(25, 60),
        "second_order_w": st.booleans(),
        "resource_params": resource_tables(count),
    }
    options["resource_interaction"] = lists(lists(between(0.3, 1), count), len(table["species"]))
    steps = [("newMRParams", {"species_params": table} | draw(st.fixed_dictionaries(options)))]
    steps += draw(
        draws.some_of(
            ("set_by_hand", {"rate": between(0.5, 2), "capacity": between(0.5, 2)}),
            ("setMultipleResources", {"resource_params": resource_tables(count)}),
            ("set_array_kernel", {}),
            ("set_external_food", {"share": between(0, 0.2)}),
            ("scaleModel", {"factor": between(0.01, 3)}),
            ("scaleRates", {"factor": between(0.5, 2)}),
            ("setStarvation", {"starv_coef": between(1, 20)}),
            ("disturb", {"by": lists(between(0.5, 1.5), 2)}),
        )
    )
    method = draw(st.sampled_from(["euler", "predictor_corrector", "tr_bdf2"]))
    return {"steps": steps, "run": {"t_max": 1, "method": method}}


@draws.needs_package("mizerMR", "0.3.1.1")
@draws.needs_package("mizerStarvation", "0.1.1")
def test_drawn_models_agree_with_mizer_mr(tmp_path):
    with draws.live("multiple_resources", tmp_path) as ask:

        @given(models())
        def agrees(draw):
            draws.cross_check(ask, draw, built, summary, 1e-10)

        agrees()
