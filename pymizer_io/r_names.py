"""From the name of a function in mizer, or in a package beside it, to ours."""

from collections.abc import Iterable

from pymizer_io.errors import MizerError

_NO_CHAIN = "there is no chain of classes; `mz.missing_functions` names what a model lacks"
_NO_DATA = "mizer's data are not shipped"
_RATES = (
    "Diffusion EGrowth Encounter ERepro EReproAndGrowth FeedingLevel FMort Mort PredMort PredRate RDD RDI"
)
_ARRAYS = "ResourceBySize SpeciesBySize TimeByResourceBySize TimeBySpecies TimeBySpeciesBySize"

# The names that are not simply ours in another case: what does their job, or why nothing does.
_OTHERWISE = {
    "readParams readSim": "`mz.read`",
    "readRDS": "`mz.read` for a model or a run, and `mz.read_data` for other data",
    "saveParams saveSim": "`mz.write`",
    "compareParams": "`mz.diff`",
    "registerExtensions": "`mz.register_extension`, once for each",
    "animate": "`mz.animate_spectra`",
    "completeSpeciesParams": "`mz.valid_species_params`",
    "getESpawning": "`mz.get_e_repro`",
    "getInteraction": "`mz.interaction_matrix`",
    "getM2": "`mz.get_pred_mort`",
    "getM2Background": "`mz.get_resource_mort`",
    "getPhiPrey": "`mz.get_encounter` divided by `mz.search_vol`",
    "getResourceCapacity": "`mz.resource_capacity`",
    "getResourceDynamics": "`mz.resource_dynamics`",
    "getResourceLevel": "`mz.resource_level`",
    "getResourceRate": "`mz.resource_rate`",
    "getZ": "`mz.get_mort`",
    "plotM2": "`mz.plot_pred_mort`",
    "setRmax": "`mz.set_beverton_holt`",
    "MizerParams set_multispecies_model": "`mz.new_multispecies_params`",
    "set_community_model": "`mz.new_community_params`",
    "set_trait_model": "`mz.new_trait_params`",
    "project_n": '`mz.project_simple(method="euler")`',
    "project_n_2": '`mz.project_simple(method="predictor_corrector")`',
    "project_n_tr_bdf2": '`mz.project_simple(method="tr_bdf2")`',
    "projectRates": "`mz.set_rate_function`",
    " ".join(f"project{x}" for x in f"{_RATES} ResourceMort".split()): "A rate of `mz.register_extension`",
    "customFunction": "`mz.register_function` under a name of your own, chosen with a setter",
    "NS_params NS_sim": f"None: {_NO_DATA}; `mz.read` opens them, and `mz.example` has ours",
    "NS_species_params NS_species_params_gears NS_interaction": f"None: {_NO_DATA}; use `mz.read_data`",
    "MizerSim": "None: a run never changes, so an empty one has no use; `mz.project` makes one",
    "MizerScan is.MizerScan": "None: `mz.scan_model` returns labelled data",
    " ".join(f"Array{x} is.Array{x}" for x in _ARRAYS.split()): "None: arrays are DataArrays",
    "is.gear_params is.given_species_params is.species_params": "None: tables are plain frames",
    "melt": "None: use `DataArray.to_dataframe()`",
    "clearExtensionChain coerceToExtensionClass getRegisteredExtensions": f"None: {_NO_CHAIN}",
    "recordExtension": "None: `params.replace(extensions=...)` sets the slot",
    "apply_wlim log_breaks parsePlotLog": "None: each plot takes `wlim=` and `log=`",
    "plotHover": "None: the `plotly_*` functions show values on hovering",
    "default_info_level signal_info signal_not_recalculated with_info_level": (
        "None: messages are Python warnings, `mz.MizerNotice` and `mz.MizerWarning`"
    ),
    # mizerExperimental
    "singleSpeciesSteady": "`mz.steady_single_species`",
    "plotDietX": "`mz.plot_diet`",
    "plotResourceLevel": "`mz.plot` of `mz.resource_level`",
    "plotBiomassFlux": "`mz.plot` of `mz.get_flux(power=1)`, which counts diffusion too",
    "scaleAbundance": "`mz.set_initial_n`, then `mz.set_beverton_holt(reproduction_level=0.25)`",
    "matchYield": "None: `mz.fit` can vary `catchability` to meet the observed yields",
    "updateInitialValues": "None: `mz.steady_single_species` and `mz.steady` do similar work",
    "tuneParams tuneGrowth tuningGadget": "None: there are no Shiny gadgets; see `mz.match_and_steady`",
    "biomass_callback": "None: `mz.project` takes a `callback` of your own",
    "distanceSSLogYield": "None: `mz.project_until_settled` takes a `distance_func` of your own",
    "adjustBackgroundSpecies alignResource pruneSpecies": "None: use R, and `mz.read` the result",
    # Where the work with each extension starts, and its names that differ from ours by more than case
    "upgradeTherParams": "`mz.ocean.set_forcing`",
    "setMultipleResources": "`mz.extensions.multiple_resources.set_multiple_resources`",
    "setStarvation": "`mz.extensions.starvation.set_starvation`",
    "setSeasonalReproduction": "`mz.extensions.seasonal.set_seasonal_reproduction`",
    "newDetritusCarrionParams": "`mz.extensions.shelf.new_detritus_carrion_params`",
    "newReefParams": "`mz.extensions.reef.new_reef_params`",
    "tuneUR tuneUR_cc": "`mz.extensions.reef.tune_ur`",
    "setURcapacity": "`mz.extensions.reef.set_ur_capacity`",
    "getRefuge": "`mz.extensions.reef.set_refuge`",
}


class RNameError(MizerError, AttributeError):
    """`mz.getBiomass`. Being an AttributeError too, it leaves `hasattr` working."""


def counterpart(r_name: str, ours: Iterable[str]) -> str | None:
    """What does the job of mizer's function here, in Markdown; None if that name means nothing to us."""
    for names, text in _OTHERWISE.items():
        if r_name in names.split():
            return text
    wanted = f"set{r_name[:-2]}" if r_name.endswith("<-") else r_name
    return next((f"`mz.{name}`" for name in ours if _loosely(name) == _loosely(wanted)), None)


def _loosely(name: str) -> str:
    return name.replace("_", "").replace(".", "").lower()
