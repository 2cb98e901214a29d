"""The effort by gear that maximises the total yield, with every spawning stock above a limit.

Needs the `jax` extra. Run it from the project's folder.
"""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize

import pymizer_io as mz


def main(path="fixtures/models/plain.rds", years=30, limit=0.5):
    """The best constant effort, if after `years` each stock must be `limit` times its unfished size."""
    params = mz.read(path)
    run, own = mz.differentiable(params, "effort", ("yield", "ssb"), t_max=years)
    unfished = mz.get_ssb(mz.project(params, effort=0, t_max=years)).values[-1]

    def outcome(effort):
        """The logarithm of the final yield, and then each stock's margin."""
        result = run({"effort": jnp.broadcast_to(effort, own["effort"].shape)})
        both = jnp.append(jnp.log(result["yield"][-1].sum()), result["ssb"][-1] / unfished - limit)
        return both, both

    slopes_and_values = jax.jit(jax.jacfwd(outcome, has_aux=True))

    def slopes(effort):
        return np.array(slopes_and_values(effort)[0])

    def values(effort):
        return np.array(slopes_and_values(effort)[1])

    best = minimize(
        lambda effort: -values(effort)[0],
        np.full(len(params.gears), 0.1),
        jac=lambda effort: -slopes(effort)[0],
        bounds=[(1e-6, 10)] * len(params.gears),
        constraints={"type": "ineq", "fun": lambda x: values(x)[1:], "jac": lambda x: slopes(x)[1:]},
        method="SLSQP",
    )
    if not best.success:
        raise RuntimeError(best.message)
    return dict(zip(params.gears, best.x.tolist(), strict=True))


if __name__ == "__main__":
    print(main())
