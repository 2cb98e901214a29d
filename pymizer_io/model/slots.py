"""Every slot of a model and of a run, declared once. Labels, checks, files and docs read this table."""

from dataclasses import dataclass
from typing import Literal

MIZER_VERSION = "3.2.1"

Kind = Literal[
    "array",  # a numpy array over `dims`
    "table",  # a pandas frame
    "text",  # a str
    "texts",  # a dict from name to str
    "list",  # a dict from name to any value
    "flag",  # a bool
    "time",  # seconds since 1970 UTC, as a float
]


@dataclass(frozen=True)
class Slot:
    name: str
    kind: Kind
    long_name: str
    dims: tuple[str, ...] = ()
    units: str = "1"
    dtype: type = float
    values: Literal["finite", "not nan", "any"] = "finite"
    optional: bool = False  # may be None
    loose: bool = False  # mizer neither uses nor maintains it, so its length may be stale


_BY_SIZE = ("species", "w")
_FULL = ("w_full",)


def _fourier(name: str, purpose: str) -> Slot:
    long_name = f"Fourier transform of the predation kernel for {purpose}"
    return Slot(name, "array", long_name, ("species", "k"), dtype=complex, values="any")


# In the order of mizer's class definition.
_PARAMS = (
    Slot("metadata", "list", "title, description, authors and other notes"),
    Slot("mizer_version", "text", "version of mizer whose layout the model has"),
    Slot("extensions", "list", "mizer extension packages that the model needs"),
    Slot("time_created", "time", "time of creation"),
    Slot("time_modified", "time", "time of the last change"),
    Slot("w", "array", "body mass at the lower edge of each fish size bin", ("w",), "g"),
    Slot("dw", "array", "width of each fish size bin", ("w",), "g"),
    Slot("w_full", "array", "body mass at the lower edge of each size bin, resource included", _FULL, "g"),
    Slot("dw_full", "array", "width of each size bin, resource included", _FULL, "g"),
    Slot("w_min_idx", "array", "size bin of the eggs, counted from 1", ("species",), dtype=int),
    Slot("maturity", "array", "proportion of individuals that are mature", _BY_SIZE),
    Slot("psi", "array", "proportion of surplus energy spent on reproduction", _BY_SIZE),
    Slot("initial_n", "array", "initial number density", _BY_SIZE, "g-1"),
    Slot("intake_max", "array", "maximum intake rate", _BY_SIZE, "g year-1", values="not nan"),
    Slot("search_vol", "array", "search volume, as a share of the model's domain", _BY_SIZE, "year-1"),
    Slot("metab", "array", "metabolic rate", _BY_SIZE, "g year-1"),
    Slot("pred_kernel", "array", "predation kernel", ("species", "w", "w_full"), optional=True),
    _fourier("ft_pred_kernel_e", "encounter"),
    _fourier("ft_pred_kernel_p", "the predation rate"),
    _fourier("ft_pred_kernel_d", "diffusion"),
    Slot("mu_b", "array", "external mortality rate", _BY_SIZE, "year-1"),
    Slot("ext_encounter", "array", "external encounter rate", _BY_SIZE, "g year-1"),
    Slot("ext_diffusion", "array", "external diffusion rate", _BY_SIZE, "g2 year-1"),
    Slot("rr_pp", "array", "resource replenishment rate", _FULL, "year-1"),
    Slot("cc_pp", "array", "resource carrying capacity", _FULL, "g-1"),
    Slot("resource_dynamics", "text", "function that advances the resource"),
    Slot("resource_params", "list", "parameters of the resource spectrum"),
    Slot("other_dynamics", "texts", "function that advances each other component"),
    Slot("other_params", "list", "parameters of other components and of users' functions"),
    Slot("other_encounter", "texts", "function for each component's share of encounter"),
    Slot("other_mort", "texts", "function for each component's share of mortality"),
    Slot("rates_funcs", "texts", "function that computes each rate"),
    Slot(
        "sc", "array", "community number density of a scaling model", ("w",), "g-1", float, "any", loose=True
    ),
    Slot("initial_n_pp", "array", "initial resource number density", _FULL, "g-1"),
    Slot("initial_n_other", "list", "initial state of each other component"),
    Slot("species_params", "table", "species parameters"),
    Slot("given_species_params", "table", "species parameters that were given rather than calculated"),
    Slot("interaction", "array", "strength of interaction between predator and prey", ("predator", "prey")),
    Slot("gear_params", "table", "gear parameters"),
    Slot("selectivity", "array", "gear selectivity", ("gear", "species", "w")),
    Slot("catchability", "array", "catchability", ("gear", "species"), "year-1"),
    Slot("initial_effort", "array", "initial fishing effort", ("gear",), values="any"),
    Slot("A", "array", "abundance multiplier", ("species",), values="any", loose=True),
    Slot("linecolour", "texts", "colour of each line in plots"),
    Slot("linetype", "texts", "style of each line in plots"),
    Slot(
        "ft_mask", "array", "whether a size is below the species' maximum", ("species", "w_full"), dtype=bool
    ),
    Slot("use_predation_diffusion", "flag", "whether predation spreads growth by diffusion"),
    Slot("second_order_w", "list", "numerical scheme in size: flux and bin_average"),
)
PARAMS_SLOTS = {slot.name: slot for slot in _PARAMS}

# A run also holds `params`, its model.
_SIM = (
    Slot("n", "array", "number density", ("time", "species", "w"), "g-1", values="any"),
    Slot("effort", "array", "fishing effort", ("time", "gear"), values="any"),
    Slot("n_pp", "array", "resource number density", ("time", "w_full"), "g-1", values="any"),
    Slot("n_other", "list", "state of each other component at each saved time"),
    Slot("sim_params", "list", "time step, method and flux scheme of the run"),
)
SIM_SLOTS = {slot.name: slot for slot in _SIM}

# mizer's name for each rate, and the function that computes it unless the model says otherwise.
STOCK_RATES_FUNCS = {
    "Rates": "mizerRates",
    "Encounter": "mizerEncounter",
    "FeedingLevel": "mizerFeedingLevel",
    "EReproAndGrowth": "mizerEReproAndGrowth",
    "PredRate": "mizerPredRate",
    "PredMort": "mizerPredMort",
    "FMort": "mizerFMort",
    "Mort": "mizerMort",
    "ERepro": "mizerERepro",
    "EGrowth": "mizerEGrowth",
    "Diffusion": "mizerDiffusion",
    "ResourceMort": "mizerResourceMort",
    "RDI": "mizerRDI",
    "RDD": "BevertonHoltRDD",
}
FLUX_SCHEMES = ("upwind", "van_leer", "centred")
