"""The derivative of a function of a model's state, by central differences of the model's own rates.

Species meet only through food and predation. So with encounter and predation mortality held, one size
can be nudged in all species at once, and the chain rule joins the pieces:

    E_i = E_i(P_i),    P_i = sum_j theta_ij N_j,    mu_k = sum_i theta_ik p_i(N_i, E_i)

where the resource is one more prey. A user's function may couple species in other ways, so the result is
tested against the whole model. If it fails, every column is differenced on its own.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pymizer_engine.model import Array, State
from pymizer_engine.projection import NonFiniteError
from pymizer_engine.rates import CHAIN, Known
from pymizer_io.errors import MizerError
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.steady_states.flat import Flat
from pymizer_io.steady_states.residual import SHORT_STEP, fish_change, rates_at

_AGREEMENT = 1e-7  # relative to the sum of a row's magnitudes


def _slope(function: Callable[[Array], Array], x: Array, step: Array) -> tuple[Array, Array]:
    """The rise of `function` and the run of x over a `step` each way. A density is never taken below zero."""
    back = np.where((x >= 0) & (x < step), 0.0, step)
    return function(x + step) - function(x - back), step + back


def _usual(spectrum: Array) -> Array:
    """The density in each bin, or in an empty one what its neighbours suggest."""
    if not (full := np.flatnonzero(spectrum > 0)).size:
        return np.ones_like(spectrum)
    return np.exp(np.interp(np.arange(len(spectrum)), full, np.log(spectrum[full])))


class Linearisation:
    """Derivatives at the initial state, over the entries `active` of its row, each in its own `unit`."""

    def __init__(self, dispatch: Dispatch, h: float) -> None:
        self.dispatch, self.flat, self._h = dispatch, Flat(dispatch.params), h
        self.state, model = self.flat.state(self.flat.start), dispatch.model
        n, others = self.state.n, np.abs(self.flat.start[self.flat.components])
        lives = ~model.below_eggs & (~model.above_top | (n > 0)) & n.any(axis=1, keepdims=True)
        self.active = np.flatnonzero(np.append(lives, np.ones(len(self.flat.start) - n.size)))
        self._units = np.concatenate(
            [*map(_usual, n), _usual(self.state.n_pp), np.where(others > 0, others, 1.0)]
        )
        self.unit = self._units[self.active]

    def change(self, known: Known) -> Array:
        """The rate of change of the whole row."""
        model, system, flat = self.dispatch.model, self.dispatch.system, self.flat
        stepped = flat.row(State(known["n"], known["n_pp"], system.others(known, SHORT_STEP)))
        change = (stepped - flat.row(State(known["n"], known["n_pp"], known["n_other"]))) / SHORT_STEP
        change[flat.fish], change[flat.resource] = (
            fish_change(model, known).ravel(),
            self._resource_change(known),
        )
        return change

    def _resource_change(self, known: Known) -> Array:
        model, n_pp = self.dispatch.model, known["n_pp"]
        if (
            self.dispatch.choices.resource == "resource_semichemostat"
        ):  # its smallest sizes outrun a short step
            return model.resource_rate * (model.resource_capacity - n_pp) - known["resource_mort"] * n_pp
        return (self.dispatch.system.resource(known, SHORT_STEP) - n_pp) / SHORT_STEP

    def of_change(self) -> Array:
        """The Jacobian of the rates of change."""

        def change(state: State) -> Array:
            return self.change(rates_at(self.dispatch, state))

        is_plain = all(self.dispatch.dims(key) == rate.dims for key, rate in CHAIN.items())
        # A user's function may refuse the states, such as an empty sea, that the structure is read from.
        with suppress(MizerError, NonFiniteError):
            if is_plain and not self.flat.start[self.flat.components].size:
                matrix = self.by_structure()
                if self._fits(matrix, change):
                    return matrix
        return self.by_columns(change)

    def _fits(self, matrix: Array, function: Callable[[State], Array]) -> bool:
        """Whether the matrix predicts the response to a nudge of every density at once."""
        start, step = self.flat.start, np.zeros_like(self.flat.start)
        direction = np.random.default_rng(0).uniform(-1, 1, len(self.active)) * (start[self.active] > 0)
        step[self.active] = self._h * direction * self.unit
        ahead, behind = (function(self.flat.state(start + each)) for each in (step, -step))
        actual = (ahead - behind)[self.active] / (2 * self._h * self.unit)
        return bool((np.abs(matrix @ direction - actual) <= _AGREEMENT * np.abs(matrix).sum(axis=1)).all())

    def by_columns(self, function: Callable[[State], Array]) -> Array:
        matrix, step = np.empty((len(self.active),) * 2), np.zeros_like(self.flat.start)
        for column, index in enumerate(self.active):
            step[index] = self._h * self._units[index]
            rise, run = _slope(lambda x: function(self.flat.state(x)), self.flat.start, step)
            matrix[column], step[index] = rise[self.active] * (self._units[index] / run[index]), 0.0
        if not np.isfinite(matrix).all():
            raise MizerError("The rates are not finite near the initial state. project() will say which.")
        return matrix.T / self.unit[:, None]

    def by_structure(self) -> Array:
        model, n = self.dispatch.model, self.state.n
        count, sizes, first = *n.shape, model.fish_sizes.start
        base = rates_at(self.dispatch, self.state)
        held = {
            key: base[key]
            for key in ("n", "n_pp", "n_other", "t", "effort", "encounter", "pred_mort", "resource_mort")
        }

        def species_alone(key: str) -> Callable[[Array], Array]:
            def outputs(value: Array) -> Array:
                known = self.dispatch.compute(held | {key: value}, CHAIN)
                return np.hstack([fish_change(model, known), known["pred_rate"]])

            return outputs

        def by_size(key: str, unit: Array) -> Array:
            """[species, dN/dt and then p, size nudged]"""
            slopes = (
                _slope(species_alone(key), held[key], self._h * unit * (np.arange(sizes) == size))
                for size in range(sizes)
            )
            return np.stack([rise / run[:, size, None] for size, (rise, run) in enumerate(slopes)], axis=2)

        def within_bin(function: Callable[[Array], Array], key: str, unit: Array) -> Array:
            return np.divide(*_slope(function, held[key], self._h * unit)).ravel()

        def of_resource(key: str, unit: Array) -> Array:
            return within_bin(lambda value: self._resource_change(base | {key: value}), key, unit)

        by_n = by_size("n", self._units[self.flat.fish].reshape(n.shape))
        by_prey = by_size("encounter", np.array([*map(_usual, base["encounter"])])) @ self._encounter_by_prey(
            held
        )
        by_mort = np.append(
            within_bin(
                lambda mort: species_alone("pred_mort")(mort)[:, :sizes], "pred_mort", 1 + base["pred_mort"]
            ),
            of_resource("resource_mort", 1 + base["resource_mort"]),
        )[self.active]
        regrowth = of_resource("n_pp", self._units[self.flat.resource])

        theta = np.column_stack([model.interaction, model.interaction_resource])
        prey = np.minimum(self.active // sizes, count)  # each entry's species, with the resource last
        is_fish = prey < count
        size = np.where(is_fish, self.active % sizes + first, self.active - n.size)  # in w_full
        matrix = np.empty((len(prey),) * 2)
        for k in np.unique(prey):
            rows = np.flatnonzero(prey == k)
            eaten = sizes + size[rows]
            block = np.tensordot(theta * theta[:, k, None], by_prey[:, eaten], (0, 0))[prey, :, size]
            block[is_fish] += (
                theta[prey[is_fish], k, None] * by_n[:, eaten][prey[is_fish], :, size[is_fish] - first]
            )
            block *= by_mort[rows]
            if k < count:
                own = size[rows] - first
                block += theta[k, prey, None] * by_prey[k, own].T[size]
                block[rows] += by_n[k][np.ix_(own, own)].T
            else:
                block[rows] += np.diag(regrowth[size[rows]])
            matrix[rows] = block.T * self.unit / self.unit[rows, None]
        return matrix

    def _encounter_by_prey(self, held: Known) -> Array:
        """dE_i(w) / dP_i(w_p). Encounter is linear in the prey, so a bin is shown to the predators alone."""
        model, rule = self.dispatch.model, self.dispatch.rule("encounter")
        model = replace(model, interaction_resource=np.ones_like(model.interaction_resource))
        shown = np.diag(1e6 / model.bin_mass)  # grams enough to clear the kernels' floor
        empty = held | {"n": 0 * held["n"], "n_pp": 0 * held["n_pp"]}
        without = rule(model, empty)
        return (
            np.stack([rule(model, empty | {"n_pp": bin}) - without for bin in shown], axis=2)
            / shown.diagonal()
        )
