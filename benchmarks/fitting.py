"""`fit`: its time on the North Sea model beside R, and how often its intervals cover the truth.

python benchmarks/fitting.py [--rounds 2]     needs R with mizer, and the catches and stocks in ../shared
python benchmarks/fitting.py --coverage 100   needs neither

Exits 1 if a target is missed.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd
from common import NORTH_SEA, ROOT, R, Report, north_sea, seconds
from scipy import stats

import pymizer_io as mz

OBSERVED = ROOT.parent / "shared" / "fitting"


def north_sea_fit(report, rounds):
    if not OBSERVED.is_dir():
        raise SystemExit(f"This benchmark needs the North Sea's catches and spawning stocks in {OBSERVED}.")
    run, fits = mz.read(NORTH_SEA.with_name("real_north_sea_sim_v3.rda")), []
    observed = {"yield": OBSERVED / "north_sea_catch.csv", "ssb": OBSERVED / "north_sea_ssb.csv"}
    vary = {"R_max": (1e6, 1e17), "erepro": (1e-4, 1)}
    options = {"spin_up": 30, "unit": "t", "backend": "numba", "workers": 2, "progress": False}

    def work():
        fit = mz.fit(run.params, observed, vary, run.effort, **options)
        fits.append((fit, fit.estimates))

    mz.project(run.params, t_max=1, backend="numba")
    theirs, ours, processor = [], [], []
    with R() as r:
        r.assign("params", north_sea())
        for _ in range(rounds):
            theirs.append(r.seconds("project(params, t_max = 100, progress_bar = FALSE)"))
            before = time.process_time()
            ours.append(seconds(work, time.perf_counter))
            processor.append(time.process_time() - before)
    fit, estimates = fits[-1]
    detail = f"{fit.outcome}, {len(fit.observations)} observations, {fit.runs} runs"
    report.line("North Sea fit: cost", fit.cost, f"{fit.cost:.1f}, {detail}", most=1025)
    report.line("Estimates with a standard error", np.isfinite(estimates["std_error"]).sum(), must=24)
    for what, times in (("time on two cores", ours), ("processor time", processor)):
        detail, most = f"R {min(theirs):.2f} s, here {min(times):.2f} s", 6 if times is ours else None
        report.line(f"Its {what}, in R's runs of 100 years", min(times) / min(theirs), detail, most=most)


def coverage(report, repeats):
    """Invented catches and stocks with 10% noise, fitted from a start that is off by a factor of two."""
    truth = mz.read(ROOT / "fixtures" / "models" / "plain.rds")
    wave = 1 + 0.8 * np.sin(np.arange(16) / 2)
    effort = pd.DataFrame({"Net": wave, "Line": wave[::-1]}, pd.RangeIndex(2000, 2016, name="time"))
    spun = mz.get_params(mz.project(truth, effort.iloc[0], t_max=10))
    sim = mz.project(spun, effort)
    exact = {"yield": mz.get_yield(sim), "ssb": mz.get_ssb(sim)}
    r_max, catchability = truth.species_params["R_max"].to_numpy(), truth.raw.catchability
    start = mz.edit_gear(mz.edit_species(truth, R_max=2 * r_max), catchability=0.6)
    vary = {"R_max": (1e5, 1e14), "catchability": (0.01, 10)}
    true, covered, errors, converged = np.append(r_max, catchability[catchability > 0]), [], [], 0
    for seed in range(repeats):
        random = np.random.default_rng(seed)
        observed = {key: values * random.lognormal(0, 0.1, values.shape) for key, values in exact.items()}
        fit = mz.fit(start, observed, vary, effort, spin_up=10, workers=1, progress=False)
        estimates, converged = fit.estimates, converged + fit.converged
        covered.append((estimates["lower_95"] <= true) & (true <= estimates["upper_95"]))
        errors.append(estimates["estimate"] / true)
    # The intervals of one fit are not independent, so the allowance is that for a single parameter.
    least, most = np.array(stats.binom.interval(0.95, repeats, 0.95)) / repeats
    shares = np.mean(covered, axis=0)
    detail = f"{len(true)} parameters, each from {shares.min():.2f} to {shares.max():.2f}"
    report.line(
        f"Share of 95% intervals that cover, {repeats} repeats", shares.mean(), detail, must=least, most=most
    )
    report.line("Share that converged", converged / repeats, must=1)
    report.line("Largest bias of a median estimate", np.abs(np.median(errors, axis=0) - 1).max(), most=0.05)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--coverage", type=int, metavar="REPEATS")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    report = Report()
    if arguments.coverage:
        coverage(report, arguments.coverage)
    else:
        north_sea_fit(report, arguments.rounds)
    report.finish()


if __name__ == "__main__":
    main()
