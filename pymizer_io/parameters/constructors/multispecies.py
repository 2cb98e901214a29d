"""A model from a species table."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.formulas.power_laws import power_law
from pymizer_io.arguments import number
from pymizer_io.errors import quoted, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import (
    Default,
    finite_by_species,
    non_negative,
    public,
    size_limit,
    warn_if_overruled,
)
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.gears import tell_of_default_lengths
from pymizer_io.parameters.completion.given_tables import gear_sheet, species_sheet
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.constructors.empty import MIN_W, on_new_grid
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.notes import Gathering
from pymizer_io.parameters.setters.external import Z0PRE
from pymizer_io.parameters.setters.initial import first_guess
from pymizer_io.parameters.setters.predation import interaction_from
from pymizer_io.parameters.setters.recalculation import apply_all, rebuild, scheme_from
from pymizer_io.parameters.setters.resource import apply_resource
from pymizer_io.tables import columns

_P = Default(0.7)


@public
def new_multispecies_params(
    species_params: Any,
    interaction: Any = None,
    no_w: int = 100,
    min_w: float = MIN_W,
    max_w: float | None = None,
    min_w_pp: float | None = None,
    pred_kernel: Any = None,
    search_vol: Any = None,
    intake_max: Any = None,
    metab: Any = None,
    p: Any = _P,
    ext_mort: Any = None,
    z0pre: float = Z0PRE,
    z0exp: float | None = None,
    ext_encounter: Any = None,
    maturity: Any = None,
    repro_prop: Any = None,
    RDD: str = "BevertonHoltRDD",
    kappa: float = 1e11,
    n: float = 2 / 3,
    resource_rate: Any = 10,
    resource_capacity: Any = None,
    lambda_: float = 2.05,
    w_pp_cutoff: float = 10,
    resource_dynamics: str = "resource_semichemostat",
    gear_params: Any = None,
    selectivity: Any = None,
    catchability: Any = None,
    initial_effort: Any = None,
    second_order_w: Any = False,
    info_level: int = 3,
) -> MizerParams:
    """Return a model of the species in a table, with mizer's default for all that is not given.

    species_params     A frame, a dict of columns or a file. Only "species" and "w_inf", in g, are needed.
    interaction        A matrix or file, with predators in rows and prey in columns. By default all 1.
    gear_params        A table with a row for each gear and species. By default, from the species table.
    initial_effort     One number, or a mapping from gear to effort.
    no_w               The number of size bins for fish.
    min_w, max_w       The egg size in g, unless the table has w_min; the end of the grid, or the top w_max.
    min_w_pp           The size at which the resource starts, 1e-12 g.
    w_pp_cutoff        The size in g at which it ends.
    kappa, lambda_     The resource's carrying capacity is kappa w^-lambda, or else `resource_capacity`.
    resource_rate      It regrows at resource_rate w^(n - 1) a year, by the function `resource_dynamics`.
    n, p               The exponents of intake and of metabolism, where the table has none.
    z0pre, z0exp       A missing z0, the external mortality, is z0pre w_inf^z0exp; z0exp defaults to n - 1.
    RDD                The name of the function that turns eggs into recruits.
    second_order_w     The numerical scheme in size, as in `set_second_order_w`.
    info_level         0 to 3: how much is told about the defaults.

    `pred_kernel`, `search_vol`, `intake_max`, `metab`, `ext_mort`, `ext_encounter`, `maturity`, `repro_prop`,
    `selectivity` and `catchability` are arrays to use in place of the calculated ones, as in their setters.
    The model is not yet at a steady state: see `match_and_steady`. R: newMultispeciesParams.

    >>> species = {"species": ["Perch", "Pike"], "w_inf": [900, 9000]}
    >>> params = mz.new_multispecies_params(species, info_level=0)
    >>> params.species_params["w_mat"].tolist()
    [225.0, 2250.0]
    """
    sheet = species_sheet(species_params)
    if not sheet.missing("p").any():
        warn_if_overruled("every species has its own", p=p)
    gear = None if gear_params is None else gear_sheet(gear_params, sheet)
    params = constructed(
        sheet,
        interaction=interaction_from(interaction, sheet.texts("species")),
        gear_params=gear,
        no_w=no_w,
        min_w=min_w,
        max_w=max_w,
        min_w_pp=min_w_pp,
        pred_kernel=pred_kernel,
        search_vol=search_vol,
        intake_max=intake_max,
        metab=metab,
        p=p,
        ext_mort=ext_mort,
        z0pre=z0pre,
        z0exp=z0exp,
        ext_encounter=ext_encounter,
        maturity=maturity,
        repro_prop=repro_prop,
        RDD=RDD,
        kappa=kappa,
        n=n,
        resource_rate=resource_rate,
        resource_capacity=resource_capacity,
        lambda_=lambda_,
        w_pp_cutoff=w_pp_cutoff,
        resource_dynamics=resource_dynamics,
        selectivity=selectivity,
        catchability=catchability,
        initial_effort=initial_effort,
        second_order_w=second_order_w,
        info_level=info_level,
    )
    if gear is not None and gear.rows:
        used, reason = {*gear}, "gear_params alone describes the gears"
    else:
        used = {*params.raw.gear_params} if "gear" in sheet or "sel_func" in sheet else set()
        reason = 'it needs a column "sel_func" that uses it'
    idle = [
        x for x in columns.GEAR if x not in {*used, "species", "yield_observed"} if not sheet.missing(x).all()
    ]
    if idle:
        warn(f"{quoted(idle)} in the species table has no effect: {reason}.")
    return params


def constructed(
    species_params: Sheet | pd.DataFrame,
    interaction: Any = None,
    *,
    gear_params: Sheet | pd.DataFrame | None = None,
    no_w: float = 100,
    min_w: float = MIN_W,
    max_w: float | None = None,
    min_w_pp: float | None = None,
    n: float = 2 / 3,
    p: float = 0.7,
    info_level: int = 3,
    **settings: Any,
) -> MizerParams:
    """`new_multispecies_params` for tables that come from a model, and so are taken as they stand."""
    given = species_params.copy()
    if isinstance(given, pd.DataFrame):
        given = Sheet(given, "species_params")
        given["species"] = given.texts("species")
    gear = Sheet(gear_params, "gear_params") if isinstance(gear_params, pd.DataFrame) else gear_params
    with Gathering(info_level), np.errstate(all="ignore"):
        draft = on_new_grid(with_exponents(given, n, p), gear, no_w, min_w, max_w, min_w_pp)
        fill(draft, n=n, interaction=interaction, **settings)
        tell_of_default_lengths(draft)
    return draft.model()


def with_exponents(given: Sheet, n: Any, p: Any = 0.7) -> Sheet:
    """The valid given parameters, among which mizer counts the constructor's n and p."""
    given.default("n", number(n, "n"))
    given.default("p", finite_by_species(given.texts("species"), p, "p"))
    return species.validate_given(given)


def fill(
    draft: Draft,
    n: float,
    kappa: float = 1e11,
    lambda_: float = 2.05,
    w_pp_cutoff: float = 10,
    resource_rate: Any = 10,
    resource_capacity: Any = None,
    resource_dynamics: str = "resource_semichemostat",
    second_order_w: Any = False,
    **setters: Any,
) -> None:
    """Give an empty model its rates, its resource and its initial state."""
    n, kappa, slope = number(n, "n"), non_negative(kappa, "kappa"), number(lambda_, "lambda_")
    cutoff, scheme = size_limit(w_pp_cutoff, "w_pp_cutoff"), scheme_from(second_order_w)
    # The initial state is found with the upwind flux, whichever the model will run with.
    draft.second_order_w = scheme | {"flux": "upwind"}
    draft.initial_n_pp = kappa * power_law(draft.w_full, draft.dw_full, -slope, draft.bin_average, cutoff)
    draft.resource_params = {"kappa": kappa, "lambda": slope, "n": n, "w_pp_cutoff": cutoff}
    apply_all(draft, **setters)
    capacity = kappa if resource_capacity is None else resource_capacity
    apply_resource(draft, resource_rate, capacity, None, resource_dynamics, balance=False, renew=rebuild)
    draft.initial_n = first_guess(draft)
    draft.A = np.ones(draft.sp.rows)
    draft.second_order_w = scheme
