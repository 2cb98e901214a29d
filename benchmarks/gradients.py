"""Exact gradients of the North Sea model: their time beside a run on numpy, and the memory of a long one.

python benchmarks/gradients.py [time] [memory]     needs the `jax` extra

Exits 1 if a target is missed.
"""

import jax
from common import Report, in_new_process, north_sea, seconds

import pymizer_io as mz


def compiled(params, years):
    """A run and its gradient in 168 parameters, each as a function of nothing."""
    run, values = mz.differentiable(params, ("R_max", "erepro", "interaction"), t_max=years)
    gradient = jax.jit(jax.grad(lambda values: run(values)["biomass"][-1].sum()))
    return (lambda each=each: jax.block_until_ready(each(values)) for each in (run, gradient))


def timing(report):
    params = north_sea()
    run, gradient = compiled(params, 100)
    works = [lambda: mz.project(params, t_max=100, backend="numpy", progress=False), run, gradient]
    first, *later = ([seconds(work) for work in works] for _ in range(8))
    numpy, run, gradient = map(min, zip(*later, strict=True))
    report.line(
        "A run on JAX, in runs on numpy",
        run / numpy,
        f"numpy {numpy * 1e3:.0f} ms; compiling {first[1]:.1f} s",
    )
    report.line(
        "A gradient, in runs on numpy", gradient / numpy, f"compiling {first[2]:.1f} s", most=3, aim=1
    )


def memory(report):
    code = "import gradients; [*gradients.compiled(north_sea(), 1000)][1](); print(peak_megabytes())"
    report.line("A gradient over 1,000 years: MiB in all", float(in_new_process(code)), most=2048)


if __name__ == "__main__":
    Report.of({"time": timing, "memory": memory})
