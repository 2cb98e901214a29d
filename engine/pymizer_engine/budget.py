"""Where the fish's mass comes from and where it goes, over one step.

    change in biomass = plankton_eaten + fish_eaten + other_food
                        - unassimilated - metabolic_loss - dead_biomass - predation_loss - catch

Each rate is applied to the numbers that the step itself applies it to: the new ones for the implicit
Euler step, the mean of old and new for the others. For Euler with upwind growth the balance is then exact.
"""

from dataclasses import replace

import numpy as np

from pymizer_engine.model import ByGear, Model, SpeciesBySize, State
from pymizer_engine.rates import Known, Rule
from pymizer_engine.stepping import METHODS, System
from pymizer_engine.summaries import mass_weight

GAINS = {
    "plankton_eaten": "plankton eaten",
    "fish_eaten": "fish eaten",
    "other_food": "other food eaten",
}
LOSSES = {
    "unassimilated": "food eaten but not assimilated",
    "metabolic_loss": "metabolic loss",
    "dead_biomass": "fish dead of causes other than predation and fishing, and spawn that is not recruited",
    "predation_loss": "fish killed by fish",
    "catch": "catch",
}


def step_with_budget(
    system: System, encounter: Rule, state: State, effort: ByGear, t: float, dt: float, method: str
) -> tuple[State, dict[str, SpeciesBySize], Known]:
    """The next state, the grams of each gain and loss by species and size, and the rates at the start."""
    seen: list[Known] = []

    def remembered(known: Known) -> Known:
        seen.append(system.rates(known))
        return seen[-1]

    new = METHODS[method](replace(system, rates=remembered), state, effort, t, dt)
    n = new.n if method == "euler" else 0.5 * (state.n + new.n)
    flows = [_flows(system.model, encounter, known, n) for known in seen]
    return new, {key: dt * (flows[0][key] + flows[-1][key]) / 2 for key in flows[0]}, seen[0]


def _flows(model: Model, encounter: Rule, known: Known, n: SpeciesBySize) -> dict[str, SpeciesBySize]:
    """In g/year."""
    fish, mass = n * model.dw, n * mass_weight(model, np.ones_like(n))
    eating = (1.0 - known["feeding_level"]) * fish
    # The model's own encounter function, asked without fish and then without plankton too, tells them apart.
    no_fish = known | {"n": np.zeros_like(n)}
    not_fish = encounter(model, no_fish)
    other = encounter(model, no_fish | {"n_pp": np.zeros_like(known["n_pp"])})
    eaten = eating * known["encounter"]
    assimilated = model.alpha[:, None] * eaten
    dead = (known["mort"] - known["pred_mort"] - known["f_mort"]) * mass + known["e_repro"] * fish
    dead[model.eggs] -= known["rdd"] * model.w[model.egg_bin]
    # Fish that outgrow the last bin leave the model.
    dead[:, -1] += known["e_growth"][:, -1] * n[:, -1] * (model.w[-1] + model.dw[-1])
    return {
        "plankton_eaten": eating * (not_fish - other),
        "fish_eaten": eaten - eating * not_fish,
        "other_food": eating * other,
        "unassimilated": eaten - assimilated,
        # A starving fish does not shrink, so it pays no more than it assimilates.
        "metabolic_loss": assimilated - (known["e_repro"] + known["e_growth"]) * fish,
        "dead_biomass": dead,
        "predation_loss": known["pred_mort"] * mass,
        "catch": known["f_mort"] * mass,
    }
