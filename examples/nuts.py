"""The posterior of each species' R_max, from noisy biomasses, by NumPyro's No-U-Turn sampler.

Needs the `jax` extra and numpyro. Run it from the project's folder.
"""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.infer import MCMC, NUTS, init_to_median

import pymizer_io as mz

NOISE = 0.1


def main(path="fixtures/models/plain.rds", years=10, draws=300):
    """Draws of ln(R_max / the model's own), given observations that are invented from the model."""
    run, own = mz.differentiable(params := mz.read(path), "R_max", "biomass", t_max=years, dt=0.25)
    truth = mz.get_biomass(mz.project(params, t_max=years, dt=0.25)).values[1:]
    observed = truth * np.random.default_rng(0).lognormal(0, NOISE, truth.shape)

    def model():
        shift = numpyro.sample("shift", dist.Normal(0, 1).expand(own["R_max"].shape))
        biomass = run({"R_max": own["R_max"] * jnp.exp(shift)})["biomass"][1:]
        numpyro.sample("biomass", dist.LogNormal(jnp.log(biomass), NOISE), obs=observed)

    sampler = MCMC(
        NUTS(model, init_strategy=init_to_median), num_warmup=draws, num_samples=draws, progress_bar=False
    )
    sampler.run(jax.random.key(0))
    return np.asarray(sampler.get_samples()["shift"])


if __name__ == "__main__":
    numpyro.diagnostics.print_summary({"shift": main()[None]})
