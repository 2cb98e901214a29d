"""What an extension declares. docs/extend.md explains it, with an example."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from pymizer_engine.equations.instant import Now
from pymizer_engine.model import Array, Model
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.forcing_rows import Forcing

# Plain array code, called as equation(model, p, now), where `p` holds the extension's parameters.
Equation = Callable[[Model, Any, Now], Any]


@dataclass(frozen=True)
class Quantity:
    """An array over `dims`, which are among "species", "gear", "w", "w_full" and the extension's own axes.

    scales    The power of `scale_model`'s factor by which it is multiplied. Maps give it per area.
    per_time  The same for `scale_rates`.
    fill      Its value at new sizes and for new species: a number, "edge" for the value at the nearest size,
              or None if there is no telling, which refuses the edit.
    """

    long_name: str
    dims: tuple[str, ...] = ()
    units: str = "1"
    _: KW_ONLY
    scales: float = 0
    per_time: float = 0
    fill: float | Literal["edge"] | None = 0.0


@dataclass(frozen=True, kw_only=True)
class Component(Quantity):
    """A part of the state, kept in `n_other`.

    kind  "biomass" is in grams, and "density" is in numbers per gram over its last axis, a size. Plots of
          biomass show both, and spectra the second.
    held  Whether `steady` holds it constant, as it does the resource, or lets it settle with the fish.
    """

    scales: float = 1
    kind: Literal["biomass", "density"] | None = None
    held: bool = True


@dataclass(frozen=True, kw_only=True)
class Parameter(Quantity):
    """Numbers that the model keeps at `where`: a slot, then keys, as in ("other_params", "kelp", "rate").

    A column is at ("species_params", name). `setter(params, values)` gives the model with other values,
    where more must change than the numbers themselves.
    """

    where: tuple[str, ...]
    setter: Callable[[MizerParams, Array], MizerParams] | None = None


@dataclass(frozen=True, kw_only=True)
class Output(Quantity):
    """Something worked out from a saved state, which `get_output`, ensembles and grids give by name."""

    equation: Equation


@dataclass(frozen=True, eq=False, kw_only=True)
class Declaration:
    """What an extension is in one model. Everything is optional.

    axes        The labels of each axis of its own.
    components  By their names in the model.
    parameters  Checked, and given to equations as `p.<name>`. Ensembles and fits vary them by that name.
    constants   `constants(params)` gives further entries of `p`, such as masks, once for each run.
    functions   Equations for functions that the model names, by job and then by name. A job is a rate, such
                as "Encounter", or "resource_dynamics", "other_dynamics", "other_encounter" or "other_mort".
                For "Rates", None in place of an equation stands for mizer's own order of rates.
    calls       The job and name of each function that its own data name. They are looked up, and missed, as
                the model's are. A job may be one of its own, with None in `functions` for those that it has.
    rates       Equations that change a rate whose function has its default name, as R's class methods do.
    over_named  The rates for which that also holds when another extension's function is named.
    replaces    Names of functions that take the place of default ones, by rate.
    rate_dims   The axes of a rate, where they differ in this model.
    foods       For the diet: the part of the encounter rate that a changed Encounter owes to each food.
    resources   Where its spectra take the resource's place: their number density as each species finds it,
                over w_full. Trophic levels count it as resource.
    forcing     `forcing(params, names)` gives the ocean forcing that those of its functions in use need.

    The rest return a model, and are called after the declared arrays have been seen to:

    edited      `edited(old, new)`, after a change to the species table.
    reshaped    `reshaped(old, new)`, after a change of species or of sizes.
    scaled      `scaled(params, factor)`, in `scale_model`.
    rebalanced  `rebalanced(params)`, at the end of `steady`, so that what was held stays where it is.
    """

    axes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    components: Mapping[str, Component] = field(default_factory=dict)
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    constants: Callable[[MizerParams], Mapping[str, Any]] | None = None
    functions: Mapping[str, Mapping[str, Equation | None]] = field(default_factory=dict)
    calls: Sequence[tuple[str, str]] = ()
    rates: Mapping[str, Equation] = field(default_factory=dict)
    over_named: Collection[str] = ()
    replaces: Mapping[str, str] = field(default_factory=dict)
    rate_dims: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    foods: Mapping[str, Equation] = field(default_factory=dict)
    resources: Equation | None = None
    outputs: Mapping[str, Output] = field(default_factory=dict)
    forcing: Callable[[MizerParams, set[str]], Forcing | None] | None = None
    edited: Callable[[MizerParams, MizerParams], MizerParams] | None = None
    reshaped: Callable[[MizerParams, MizerParams], MizerParams] | None = None
    scaled: Callable[[MizerParams, float], MizerParams] | None = None
    rebalanced: Callable[[MizerParams], MizerParams] | None = None


@dataclass(frozen=True)
class Extension:
    """An extension, under the `name` that models record for it.

    recognise       `recognise(params)` gives a Declaration for one of its models and None for any other. It
                    goes by the data that the model holds, since authors reuse function names, and since
                    `steady` swaps dynamics for constant ones. It raises a MizerError for a model in doubt.
    function_names  Every name that its declarations give an equation for.
    versions        The versions that it runs, each standing for all that start so. By default, any.
    """

    name: str
    recognise: Callable[[MizerParams], Declaration | None]
    function_names: Collection[str] = ()
    versions: Collection[str] = ()
