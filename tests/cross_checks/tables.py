"""Strategies for species and gear tables and interaction matrices, in the form of building cases."""

from hypothesis import strategies as st

SPECIES = ["Smelt", "Perch", "Pike", "Horse mackerel", "Dab", "Cod", "Åbor", "N.pout"]
GEARS = ["Net", "Line", "Beam trawl", "Pot"]


def rounded(x):
    return float(f"{x:.5g}")


def between(low, high):
    """Numbers with few digits, spread evenly over the logarithm if that is possible."""
    if low > 0:
        return st.integers(0, 250).map(lambda k: rounded(low * (high / low) ** (k / 250)))
    return st.integers(0, 250).map(lambda k: rounded(low + (high - low) * k / 250))


def zero_or(numbers):
    return st.one_of(numbers, numbers, st.just(0.0))


def several(values, count):
    return st.lists(values, min_size=count, max_size=count)


def sometimes(draw, one_in):
    return draw(st.integers(1, one_in)) == one_in


def some_of(draw, strategies, one_in=3):
    return {name: draw(values) for name, values in strategies.items() if sometimes(draw, one_in)}


# Columns that have a default, so that a cell may be empty.
COLUMNS = {
    "beta": between(5, 5000),
    "sigma": between(0.8, 2.5),
    "alpha": between(0.2, 0.9),
    "h": between(8, 60),
    "k_vb": between(0.1, 1),
    "age_mat": between(0.8, 6),
    "gamma": between(1e-12, 2e-10),
    "f0": between(0.4, 0.85),
    "fc": between(0.05, 0.3),
    "ks": between(0.5, 4),
    "k": zero_or(between(0.01, 0.3)),
    "n": between(0.6, 0.8),
    "p": between(0.6, 0.8),
    "q": between(0.65, 0.95),
    "z0": zero_or(between(0.02, 1)),
    "erepro": between(1e-3, 1),
    "R_max": between(1e6, 1e13),
    "m": between(0.9, 1.3),
    "interaction_resource": zero_or(between(0.1, 1)),
    "z_ext": zero_or(between(0.01, 0.5)),
    "d": between(-0.5, 0),
    "E_ext": zero_or(between(0.1, 5)),
    "D_ext": zero_or(between(0.01, 1)),
}
_KERNELS = {
    "lognormal": {},
    "truncated_lognormal": {"beta": COLUMNS["beta"], "sigma": COLUMNS["sigma"]},
    "box": {"ppmr_min": between(2, 50), "ppmr_max": between(500, 1e5)},
    "power_law": {
        "kernel_exp": between(-0.8, 0.3),
        "kernel_l_l": between(1, 4),
        "kernel_u_l": between(2, 6),
        "kernel_l_r": between(6, 11),
        "kernel_u_r": between(2, 6),
    },
}
RDD_COLUMNS = {
    "BevertonHoltRDD": {},
    "noRDD": {},
    "RickerRDD": {"ricker_b": between(1e-14, 1e-10)},
    "SheperdRDD": {"sheperd_b": between(1e-12, 1e-7), "sheperd_c": between(0.5, 2)},
    "constantRDD": {"constant_reproduction": between(1e6, 1e11)},
}


def table_of(rows):
    names = dict.fromkeys(name for row in rows for name in row)
    return {"table": {name: [row.get(name) for row in rows] for name in names}}


def _sizes(draw, top, smallest_egg, given):
    """One species' sizes, all in order."""
    largest = draw(between(20, 5e4))
    sizes = {
        "w_mat": largest * draw(between(0.05, 0.5)),
        "w_min": smallest_egg * draw(st.one_of(st.just(1), between(1, 30))),
        "w_max": largest * draw(between(1, 1.6)),
        "w_repro_max": largest * draw(between(0.7, 1)),
    }
    sizes["w_mat25"] = sizes["w_mat"] * draw(between(0.5, 0.95)) if "w_mat" in given else None
    row = {name: rounded(size) for name, size in sizes.items() if name in given and size}
    if top == "l_inf":
        return row | {top: rounded((largest / 0.008) ** (1 / 3)), "a": 0.008, "b": 3.0}
    return row | {top: largest}


@st.composite
def species_tables(draw, names, smallest_egg, rdd):
    top = draw(st.sampled_from(["w_inf", "w_inf", "w_max", "l_inf"]))
    sizes = {name for name in ("w_mat", "w_min", "w_max", "w_repro_max", "w_mat25") if draw(st.booleans())}
    if smallest_egg != 0.001:
        sizes.add("w_min")  # mizer 3.2.1 forgets any other egg size when the table is edited
    rows = [{"species": name} | _sizes(draw, top, smallest_egg, sizes) for name in names]
    columns = {name: values for name, values in COLUMNS.items() if sometimes(draw, 4)}
    gaps, kernels, shapes = sometimes(draw, 3), sometimes(draw, 3), top != "l_inf" and sometimes(draw, 2)
    for row in rows:
        row |= {name: draw(values) for name, values in columns.items() if not (gaps and sometimes(draw, 3))}
        row |= {name: draw(values) for name, values in RDD_COLUMNS[rdd].items()}
        if shapes:
            row |= {"a": draw(between(0.003, 0.02)), "b": draw(between(2.8, 3.2))}
        if kernels:
            kind = row["pred_kernel_type"] = draw(st.sampled_from(list(_KERNELS)))
            row |= {name: draw(values) for name, values in _KERNELS[kind].items()}
    if sometimes(draw, 15):
        rows[0] |= {"h": "Inf", "gamma": draw(COLUMNS["gamma"]), "ks": draw(COLUMNS["ks"])}
    return table_of(rows)


def _selectivity(draw):
    kind = draw(st.sampled_from(["knife_edge", "sigmoid_length", "double_sigmoid_length", "sigmoid_weight"]))
    if kind == "knife_edge":
        return {"sel_func": kind, "knife_edge_size": draw(between(0.5, 2000))}
    if kind == "sigmoid_weight":
        steepness = draw(between(1, 6))
        return {"sel_func": kind, "sigmoidal_weight": draw(between(1, 2000)), "sigmoidal_sigma": steepness}
    l50 = draw(between(4, 60))
    row = {"sel_func": kind, "l50": l50, "l25": rounded(l50 * draw(between(0.6, 0.95)))}
    if kind == "sigmoid_length":
        return row
    right = rounded(l50 * draw(between(1.2, 3)))
    return row | {"l50_right": right, "l25_right": rounded(right * draw(between(1.05, 1.4)))}


@st.composite
def gear_tables(draw, species):
    pairs = st.tuples(st.sampled_from(GEARS), st.sampled_from(species))
    return table_of(
        [
            {"gear": gear, "species": name, "catchability": draw(zero_or(between(0.05, 1.5)))}
            | _selectivity(draw)
            for gear, name in draw(st.lists(pairs, min_size=1, max_size=len(species) + 3, unique=True))
        ]
    )


@st.composite
def interactions(draw, count):
    strengths = draw(st.lists(zero_or(between(0.05, 1)), min_size=min(count**2, 3), max_size=11))
    return {
        "matrix": [[strengths[(i * count + j) % len(strengths)] for j in range(count)] for i in range(count)]
    }
