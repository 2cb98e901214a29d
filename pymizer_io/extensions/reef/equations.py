"""What refuges, unlimited appetite and old age do to the rates, and the budgets of algae and detritus."""

from typing import Any

import numpy as np

from pymizer_engine.equations.instant import Now, at_time
from pymizer_engine.model import Array, Model
from pymizer_io.extensions import pools
from pymizer_io.extensions.reef.refuge import vulnerable

DETRITUS_SOURCES = ("feces", "decomp", "external")


def encounter(model: Model, p: Any, now: Now, **changes: Any) -> Any:
    """A predator that refuges block meets only the fish that are in the open."""
    if not p.blocked.any():
        return now.stock(**changes)
    hindered = now.stock(n=vulnerable(model, p, now) * now.n, **changes)
    return np.where(p.blocked[:, None], hindered, now.stock(**changes))


def named_encounter(model: Model, p: Any, now: Now) -> Any:
    """R: reefEncounter, which leaves out the external encounter."""
    return encounter(model, p, now, ext_encounter=np.zeros_like(model.ext_encounter))


def feeding_level(model: Model, p: Any, now: Now) -> Any:
    """0 for a species without satiation, and wherever it is undefined."""
    level = now.stock()
    return np.where(p.satiation[:, None] & ~np.isnan(level), level, 0.0)


def pred_mort(model: Model, p: Any, now: Now) -> Any:
    """Fish in a refuge escape the predators that it blocks."""
    if not p.blocked.any():
        return now.stock()
    by_blocked = now.stock(pred_rate=now.pred_rate * p.blocked[:, None])
    return now.stock() + (vulnerable(model, p, now) - 1) * by_blocked


def first_pred_mort(model: Model, p: Any, now: Now) -> Any:
    """Version 1's reefPredMort counts the first species' predation once for each species, and no other."""
    mort = len(p.blocked) * model.interaction[0][:, None] * now.pred_rate[0, model.fish_sizes]
    return vulnerable(model, p, now) * mort if p.blocked[0] else mort


def sen_mort(model: Model, p: Any, now: Now) -> Array:
    """sen_prop x^sen_curve, where x = max(log w / log w_max, 0). Version 1 raises sen_prop too."""
    age = np.maximum(np.log10(model.w) / np.log10(model.w_max)[:, None], 0.0)
    return (p.sen_prop * age) ** p.sen_curve if p.is_first else p.sen_prop * age**p.sen_curve


def mort(model: Model, p: Any, now: Now) -> Any:
    return now.stock() + sen_mort(model, p, now) if p.senesces else now.stock()


def _boosted(value: Any, boost: Any, now: Now) -> Any:
    return value if boost is None else value * at_time(boost, now.t)


def algae_production(model: Model, p: Any, now: Now) -> Any:
    return _boosted(p.algae_growth, p.growth_boost, now)


def algae_consumption(model: Model, p: Any, now: Now) -> Any:
    return pools.grazing(model, p.algae_rho, now) * now.n_other["algae"]


def algae_turnover(model: Model, p: Any, now: Now) -> Any:
    """The share of the algae that is lost in a year. Since 1.0.1, satiated fish graze all the same."""
    return pools.grazing(model, p.algae_rho, now, p.grazes_by_hunger).sum()


def _detritus_sources(model: Model, p: Any, now: Now) -> list[Any]:
    """As in R, deaths of old age count even in a model whose fish are spared them."""
    dead = p.ext_decomp * model.ext_mort + p.sen_decomp * sen_mort(model, p, now)
    return [pools.faeces(model, now), pools.dying(model, dead, now).sum(), p.detritus_external]


def detritus_production(model: Model, p: Any, now: Now) -> Any:
    return np.stack(_detritus_sources(model, p, now))


def detritus_consumption(model: Model, p: Any, now: Now) -> Any:
    return pools.grazing(model, p.detritus_rho, now) * now.n_other["detritus"]


def _unlimited(p: Any, now: Now, production: Any, loss: Any) -> Any:
    """dB/dt = P - c B. Version 2 takes a negative production for none."""
    production = production if p.is_first else np.maximum(production, 0.0)
    return pools.relaxed(now.n_other[now.component], production, loss, now.dt)


def _limited(p: Any, now: Now, production: Any, loss: Any, capacity: Any) -> Any:
    """dB/dt = P (1 - B / K) - c B. In version 1, a pool that nothing eats loses its P and decays."""
    supply = np.where(loss == 0, 0.0, production) if p.is_first else production
    return pools.relaxed(now.n_other[now.component], supply, loss + production / capacity, now.dt)


def algae_dynamics(model: Model, p: Any, now: Now) -> Any:
    return _unlimited(p, now, algae_production(model, p, now), algae_turnover(model, p, now))


def algae_dynamics_cc(model: Model, p: Any, now: Now) -> Any:
    capacity = _boosted(p.algae_capacity, p.capacity_boost, now)
    return _limited(p, now, algae_production(model, p, now), algae_turnover(model, p, now), capacity)


def detritus_dynamics(model: Model, p: Any, now: Now) -> Any:
    loss = pools.grazing(model, p.detritus_rho, now).sum()
    return _unlimited(p, now, sum(_detritus_sources(model, p, now)), loss)


def detritus_dynamics_cc(model: Model, p: Any, now: Now) -> Any:
    """As in R, production stays at that of the model's initial state."""
    production = sum(_detritus_sources(model, p, now.at(**p.initial)))
    return _limited(p, now, production, pools.grazing(model, p.detritus_rho, now).sum(), p.detritus_capacity)
