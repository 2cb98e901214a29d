"""A benthic resource that lives on the carbon reaching the sea floor. `ocean.set_forcing` attaches it.

It is a row of mizerMR's resources, with the dynamics of FEISTY's benthos at each size:

    dN/dt = r (s c - N) - mu N,    s = efficiency conversion F(t) / sum of r c w dw

So the flux F sets how much is produced, and the row's capacity c only how that is spread over the sizes.
docs/ocean/benthos.md has the sources.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_engine.equations.instant import Now, at_time
from pymizer_engine.forcing import BoundsClock
from pymizer_engine.model import Array, Model
from pymizer_engine.resource import semichemostat
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError
from pymizer_io.extensions.thermizer import reading as thermizer
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.extending.declaration import Declaration, Extension, Parameter
from pymizer_io.simulation.extending.quantities import stored_at
from pymizer_io.simulation.forcing_rows import Forcing
from pymizer_io.simulation.rates.chosen_functions import choices_of

NAME, STEP = "sea_floor", "resource_from_carbon_flux"
HERE = ("other_params", "other", NAME)
_AGAIN = "Attach it again with ocean.set_forcing."


def stored_flux(params: MizerParams) -> tuple[Array, BoundsClock]:
    """The flux in each row, in grams of carbon per m2 and year, and when the rows hold."""
    flux, edges = (
        np.ravel(numbers(stored_at(params, (*HERE, key)), f"{NAME}: {key}")) for key in ("flux", "time_edges")
    )
    beyond = str(stored_at(params, (*HERE, "beyond")))
    is_whole = len(edges) == len(flux) + 1 and (np.diff(edges) >= 0).all() and beyond in thermizer.BEYOND
    if not (is_whole and np.all((flux >= 0) & (flux < np.inf))):
        raise MizerError(f"{NAME}: the model's carbon flux is damaged. {_AGAIN}")
    return flux, BoundsClock(edges, beyond)


def _forcing(params: MizerParams, names: set[str]) -> Forcing | None:
    """A run has one clock, which the flux shares with any temperature and plankton."""
    if not names:
        return None
    clock = stored_flux(params)[1]
    rest = thermizer.forcing_of(params, choices_of(params).native_names(thermizer.NAME))
    if rest and not (isinstance(rest.clock, BoundsClock) and np.array_equal(rest.clock.edges, clock.edges)):
        raise MizerError(f"{NAME}: the carbon flux no longer has the times of the other forcing. {_AGAIN}")
    return rest or Forcing(clock, None, None)


def _constants(params: MizerParams) -> dict[str, Any]:
    _forcing(params, {STEP})  # the run's may be therMizer's, which is not checked against the flux
    if not float(stored_at(params, (*HERE, "efficiency"))) >= 0:
        raise MizerError(f"{NAME}: benthos_efficiency must be 0 or more.")
    return {"flux": stored_flux(params)[0]}


def _step(model: Model, p: Any, now: Now) -> Array:
    forcing, rate, capacity = now.forcing, model.resource_rate, model.resource_capacity
    of_cell = getattr(forcing, "carbon_flux", None)
    flux = at_time(lambda times: (p.flux if of_cell is None else of_cell)[forcing.rows(times)], now.t)
    share = p.benthos_efficiency * p.benthos_conversion / ((rate * capacity) @ model.bin_mass)
    return semichemostat(now.n_pp, now.resource_mort, now.dt, rate, flux * (share * capacity))


_DECLARATION = Declaration(
    parameters={
        "benthos_efficiency": Parameter(
            "share of the flux that becomes benthos", where=(*HERE, "efficiency")
        ),
        "benthos_conversion": Parameter(
            "area times wet weight per carbon", (), "m2", where=(*HERE, "conversion"), scales=1, per_time=1
        ),
    },
    constants=_constants,
    functions={"resource_dynamics": {STEP: _step}},
    forcing=_forcing,
)


def _recognise(params: MizerParams) -> Declaration | None:
    return _DECLARATION if isinstance(stored_at(params, HERE), Mapping) else None


EXTENSION = Extension(NAME, _recognise, (STEP,))
