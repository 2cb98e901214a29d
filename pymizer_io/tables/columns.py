"""The columns that mizer knows in species and gear tables."""

TEXT = (
    "species",
    "gear",
    "sel_func",
    "pred_kernel_type",
    "linecolour",
    "linetype",
    "legend_name",
)
FLAGS = ("is_background",)
LISTS = ("kernel_p", "kernel_mean", "kernel_sd")
"""A cell of these may hold several numbers, one for each part of a mixture."""

_SIZES = ["max", "inf", "mat", "mat25", "min", "repro_max"]
WEIGHTS = (*(f"w_{size}" for size in _SIZES), "knife_edge_size", "sigmoidal_weight")
LENGTHS = (*(f"l_{size}" for size in _SIZES), "l25", "l50", "l25_right", "l50_right", "knife_edge_length")

GEAR = (
    *("species", "gear", "sel_func", "catchability", "yield_observed"),
    *("knife_edge_size", "knife_edge_length", "sigmoidal_weight", "sigmoidal_sigma"),
    *("l25", "l50", "l25_right", "l50_right"),
)
SPECIES = (
    *(f"{measure}_{size}" for measure in "wl" for size in _SIZES),
    *("a", "b", "w_min_idx", "k_vb", "t0", "age_mat"),
    *("h", "k", "ks", "gamma", "alpha", "n", "p", "q", "m", "f0", "fc"),
    *("z0", "d", "z_ext", "D_ext", "E_ext", "interaction_resource"),
    *("erepro", "R_max", "constant_reproduction", "ricker_b", "sheperd_b", "sheperd_c"),
    *("pred_kernel_type", "beta", "sigma", "ppmr_min", "ppmr_max"),
    *("kernel_exp", "kernel_l_l", "kernel_u_l", "kernel_l_r", "kernel_u_r"),
    *("biomass_observed", "biomass_cutoff", "number_observed", "number_cutoff"),
    *("is_background", "linecolour", "linetype", "legend_name"),
    *LISTS,
    *GEAR,
)

RENAMED = {
    "interaction_p": "interaction_resource",
    "constant_recruitment": "constant_reproduction",
    "catch_observed": "yield_observed",
}
"""Names from earlier versions of mizer. `r_max` is one too, but differs from `R_max` only in case."""

OTHER_MEANINGS = {
    "K": "the von Bertalanffy growth rate, which is k_vb",
    "M": "natural mortality",
    "N": "abundance",
    "B": "biomass",
    "P": "production",
    "Q": "consumption",
}
"""Capitals that mean something else in fisheries science than the small letter does in mizer."""

LOOKALIKES = {
    "selectivity": "sel_func",
    "selectivity_function": "sel_func",
    "knife_edge": "knife_edge_size",
    "sigmoid_weight": "sigmoidal_weight",
    "sigmoid_sigma": "sigmoidal_sigma",
    "catchab": "catchability",
    "ppmr": "beta",
}
"""Near misses that are more than a slip of the fingers away."""
