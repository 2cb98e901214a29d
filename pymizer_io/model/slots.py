"""Every slot of a model and of a run, declared once. Labels, checks, files and docs read this table."""

from dataclasses import dataclass
from typing import Any, Literal

MIZER_VERSION = "3.3.0"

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
    setter: str = ""  # the public function that changes it
    sources: str = ""  # the parameters that it is calculated from, unless it was set by hand
    abundance: int = 0  # the power of scale_model's factor by which it is multiplied
    rate: bool = False  # scale_rates multiplies it
    rebuilt: bool = False  # made afresh for other species or sizes; any other slot keeps its values
    since: tuple[int, ...] = ()  # the release of mizer that added it
    r_labels: Literal["none", "any", "checked"] = "any"  # "checked": R holds its labels to the species table


_BY_SIZE = ("species", "w")
_FULL = ("w_full",)


def _rate(name: str, long_name: str, units: str, setter: str, sources: str, **more: Any) -> Slot:
    more = {"dims": _BY_SIZE, "rate": True, "r_labels": "checked", **more}
    return Slot(name, "array", long_name, units=units, setter=setter, sources=sources, **more)


def _derived(name: str, long_name: str, dims: tuple[str, ...], units: str = "1", **more: Any) -> Slot:
    return Slot(name, "array", long_name, dims, units, rebuilt=True, **more)


def _grid(name: str, long_name: str, dims: tuple[str, ...]) -> Slot:
    return _derived(name, long_name, dims, "g", r_labels="none")


def _fourier(name: str, purpose: str, **more: Any) -> Slot:
    long_name = f"Fourier transform of the predation kernel for {purpose}"
    more |= {"dtype": complex, "values": "any", "setter": "set_pred_kernel"}
    return _derived(name, long_name, ("species", "k"), **more)


# In the order of mizer's class definition.
# fmt: off
_PARAMS = (
    Slot("metadata", "list", "title, description, authors and other notes", setter="set_metadata"),
    Slot("mizer_version", "text", "version of mizer whose layout the model has"),
    Slot("extensions", "list", "mizer extension packages that the model needs"),
    Slot("time_created", "time", "time of creation"),
    Slot("time_modified", "time", "time of the last change", rebuilt=True),
    _grid("w", "body mass at the lower edge of each fish size bin", ("w",)),
    _grid("dw", "width of each fish size bin", ("w",)),
    _grid("w_full", "body mass at the lower edge of each size bin, resource included", _FULL),
    _grid("dw_full", "width of each size bin, resource included", _FULL),
    _derived("w_min_idx", "size bin of the eggs, counted from 1", ("species",), dtype=int),
    Slot("maturity", "array", "mature share of each size class", _BY_SIZE,
         setter="set_reproduction", sources="w_mat w_mat25 l_mat l_mat25"),
    Slot("psi", "array", "proportion of surplus energy spent on reproduction", _BY_SIZE,
         setter="set_reproduction", sources="m n w_repro_max l_repro_max", r_labels="checked"),
    Slot("initial_n", "array", "initial number density", _BY_SIZE, "g-1",
         setter="set_initial_n", abundance=1),
    _rate("intake_max", "maximum intake rate", "g year-1", "set_max_intake_rate", "h n", values="not nan"),
    _rate("search_vol", "search volume, as a share of the model's domain", "year-1", "set_search_volume",
          "gamma q f0", abundance=-1),
    _rate("metab", "metabolic rate", "g year-1", "set_metabolic_rate", "ks k p fc"),
    _derived("pred_kernel", "predation kernel", ("species", "w", "w_full"), optional=True,
             setter="set_pred_kernel", sources="pred_kernel_type beta sigma ppmr_min ppmr_max kernel_exp"),
    _fourier("ft_pred_kernel_e", "encounter"),
    _fourier("ft_pred_kernel_p", "the predation rate"),
    _fourier("ft_pred_kernel_d", "diffusion", since=(3, 1)),
    _rate("mu_b", "external mortality rate", "year-1", "set_ext_mort", "z0 z_ext d"),
    _rate("ext_encounter", "external encounter rate", "g year-1", "set_ext_encounter", "E_ext n"),
    _rate("ext_diffusion", "external diffusion rate", "g2 year-1", "set_ext_diffusion", "D_ext n",
          since=(3, 0)),
    _rate("rr_pp", "resource replenishment rate", "year-1", "set_resource", "r_pp n", dims=_FULL,
          r_labels="any"),
    Slot("cc_pp", "array", "resource carrying capacity", _FULL, "g-1",
         setter="set_resource", sources="kappa lambda w_pp_cutoff", abundance=1),
    Slot("resource_dynamics", "text", "function that advances the resource", setter="set_resource"),
    Slot("resource_params", "list", "parameters of the resource spectrum", setter="edit_resource"),
    Slot("other_dynamics", "texts", "function that advances each other component", setter="set_component"),
    Slot("other_params", "list", "parameters of other components and of users' functions",
         setter="set_other_params"),
    Slot("other_encounter", "texts", "function for each component's share of encounter",
         setter="set_other_encounter"),
    Slot("other_mort", "texts", "function for each component's share of mortality", setter="set_other_mort"),
    Slot("rates_funcs", "texts", "function that computes each rate", setter="set_rate_function"),
    Slot("sc", "array", "community number density of a scaling model", ("w",), "g-1",
         values="any", loose=True, r_labels="none", abundance=1),
    Slot("initial_n_pp", "array", "initial resource number density", _FULL, "g-1",
         setter="set_initial_n_resource", abundance=1),
    Slot("initial_n_other", "list", "initial state of each other component", setter="set_initial_n_other"),
    Slot("species_params", "table", "species parameters", setter="edit_species", rebuilt=True),
    Slot("given_species_params", "table", "species parameters that were given rather than calculated",
         setter="edit_species", rebuilt=True),
    _derived("interaction", "strength of interaction between predator and prey", ("predator", "prey"),
             setter="set_interaction", r_labels="checked"),
    Slot("gear_params", "table", "gear parameters", setter="edit_gear", rebuilt=True),
    _derived("selectivity", "gear selectivity", ("gear", "species", "w"),
             setter="set_fishing", r_labels="checked"),
    _derived("catchability", "catchability", ("gear", "species"), "year-1",
             setter="set_fishing", rate=True, r_labels="checked"),
    _derived("initial_effort", "initial fishing effort", ("gear",), values="any",
             setter="set_initial_effort"),
    Slot("A", "array", "abundance multiplier", ("species",), values="any", loose=True, r_labels="none"),
    Slot("linecolour", "texts", "colour of each line in plots", setter="set_colours", rebuilt=True),
    Slot("linetype", "texts", "style of each line in plots", setter="set_linetypes", rebuilt=True),
    _derived("ft_mask", "whether a size is below the species' maximum", ("species", "w_full"), dtype=bool),
    Slot("use_predation_diffusion", "flag", "whether predation spreads growth by diffusion",
         setter="set_use_predation_diffusion", since=(3, 0)),
    Slot("second_order_w", "list", "numerical scheme in size: flux and bin_average",
         setter="set_second_order_w", since=(3, 1)),
)
# fmt: on
PARAMS_SLOTS = {slot.name: slot for slot in _PARAMS}

# A run also holds `params`, its model.
_SIM = (
    Slot("n", "array", "number density", ("time", "species", "w"), "g-1", values="any"),
    Slot("effort", "array", "fishing effort", ("time", "gear"), values="any"),
    Slot("n_pp", "array", "resource number density", ("time", "w_full"), "g-1", values="any"),
    Slot("n_other", "list", "state of each other component at each saved time"),
    Slot("sim_params", "list", "time step, method and flux scheme of the run", since=(3, 0)),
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
