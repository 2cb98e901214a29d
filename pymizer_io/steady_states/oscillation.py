"""One period of the oscillation with which a steady state rings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_engine.model import State
from pymizer_engine.summaries import mass_weight
from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.limits import check_run_memory
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.steady_states.flat import Flat
from pymizer_io.steady_states.residual import with_components_held
from pymizer_io.steady_states.search import run_through
from pymizer_io.steady_states.stability import get_stability


def get_oscillation_mode_sim(x: Any, amplitude: float = 0.1, t_save: float = 0.1, **options: Any) -> MizerSim:
    """Return one period of the leading oscillation, linear and undamped, as a run. R: getOscillationModeSim.

    `x` is the result of `get_stability`, or a model to call that on with `options`. `amplitude` is the
    widest swing of any species' biomass, as a share of its steady value. The run's `sim_params` has the
    "period", and the "growth_rate" that is left out of the run.
    """
    amplitude, t_save = positive(amplitude, "amplitude"), positive(t_save, "t_save")
    params, value, mode = _leading_oscillation(x, options)
    flat, model = Flat(params if "other" in mode else with_components_held(params)), engine_model(params)
    fish, grams = np.asarray(mode["fish"]), mass_weight(model, np.ones_like(model.w))
    biomass = params.raw.initial_n @ grams
    if not (swing := np.abs(fish @ grams / np.where(biomass > 0, biomass, np.inf)).max()):
        raise MizerError(
            "The leading oscillation leaves every species' biomass as it is: it has no amplitude."
        )
    row = amplitude / swing * flat.row(State(fish, np.asarray(mode["resource"]), mode.get("other", {})))
    period = 2 * np.pi / abs(value.imag)
    check_run_memory(24 * len(row) * period / t_save, f"A period of {period:.3g} years (raise t_save)")
    times = np.append(np.arange(0, period * (1 - 1e-8), t_save), period)
    rows = flat.start + (np.exp(1j * value.imag * times)[:, None] * row).real
    densities, steady = rows[:, flat.densities], flat.start[flat.densities]
    if ((densities < -1e-10 * steady) & (steady > 0)).any():
        warn(
            f"At amplitude = {amplitude:g} the mode takes some densities below zero. They are cut off there, "
            "which bends it: lower the amplitude to see its true shape."
        )
    np.maximum(densities, 0.0, out=densities)
    about = {"period": period, "amplitude": amplitude, "eigenvalue": value, "growth_rate": value.real}
    return run_through(
        params, times, [*map(flat.state, rows)], method="oscillation_mode_linear_approx", **about
    )


def _leading_oscillation(
    x: Any, options: Mapping[str, Any]
) -> tuple[MizerParams, complex, Mapping[str, Any]]:
    allowed = ("effort", "h", "hold_components") if isinstance(x, MizerParams) else ()
    if unknown := [name for name in options if name not in allowed]:
        raise MizerError(f"There is no argument {quoted(unknown)}. Those of get_stability() go with a model.")
    found = get_stability(x, **options) if isinstance(x, MizerParams) else x
    if not isinstance(found, Mapping) or "leading_oscillatory_eigenvalue" not in found:
        raise MizerError(f"x must be a model or what get_stability() returned, not {type(x).__name__}.")
    if found["leading_oscillatory_eigenvalue"] is None:
        raise MizerError("This steady state does not ring: every eigenvalue is real.")
    return found["params"], found["leading_oscillatory_eigenvalue"], found["leading_oscillatory_eigenvector"]
