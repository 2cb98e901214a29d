"""therMizer: temperature scales feeding and metabolism, and plankton replaces the resource.

Version 1.0 names its functions in `rates_funcs`. Its successor dispatches on the class instead and
scales the search volume, which leaves external encounter unscaled. `pymizer_io.ocean` attaches the forcing.
"""

from functools import partial

from pymizer_io.extensions.thermizer import editing, reading
from pymizer_io.extensions.thermizer.reading import NAME, PLANKTON, RATE_FUNCTIONS
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation import forcing_rows as forced
from pymizer_io.simulation.extending.declaration import Declaration, Equation, Extension, Parameter
from pymizer_io.simulation.extending.recognising import recorded_extensions

_LIMITS = {
    name: Parameter(
        f"{which} temperature that is tolerated",
        ("species",),
        "degree_Celsius",
        where=("species_params", name),
        fill=None,
        setter=partial(editing.with_limit, name),
    )
    for name, which in (("temp_min", "lowest"), ("temp_max", "highest"))
}


def _recognise(params: MizerParams) -> Declaration | None:
    stored = reading.stored(params)
    if NAME not in recorded_extensions(params) and not stored.keys() & {
        "ocean_temp",
        "n_pp_array",
        reading.BASIS,
    }:
        return None
    encounter = forced.warmed_search if reading.dispatches_by_class(params) else forced.warmed_food
    equations = encounter, forced.warmed_predation, forced.warmed_metabolism
    functions: dict[str, dict[str, Equation]] = {
        rate: {name: it} for (rate, name), it in zip(RATE_FUNCTIONS.items(), equations, strict=True)
    }
    functions["resource_dynamics"] = {PLANKTON: forced.prescribed_resource}
    is_warmed = "vertical_migration" in stored and all(name in params.raw.species_params for name in _LIMITS)
    return Declaration(
        parameters=_LIMITS if is_warmed else {},
        # Authors use these names too: without therMizer's data, the functions are not therMizer's.
        functions=functions if "ocean_temp" in stored else {},
        replaces=reading.class_rates(params),
        forcing=reading.forcing_of,
        edited=editing.edited,
        reshaped=editing.reshaped,
        scaled=editing.scaled,
    )


EXTENSION = Extension(NAME, _recognise, (*RATE_FUNCTIONS.values(), PLANKTON))
