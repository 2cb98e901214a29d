"""Writes docs/api.md from the public names and their docstrings: python tests/manual/api_page.py"""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pymizer_io as mz

PAGE = Path(__file__).resolve().parents[2] / "docs" / "api.md"
SECTIONS = {
    "storage.files": "Files",
    "model": "Models and runs",
    "simulation": "Rates, runs and hooks",
    "summaries": "Summaries",
    "tables": "Tables",
    "parameters": "Building and setting",
    "parameters.reshaping": "Species, gears, grid and scale",
    "steady_states": "Steady states",
    "calibration": "Calibration",
    "ensemble": "Ensembles",
    "fitting": "Fitting",
    "validation": "Validating and comparing",
    "plots": "Plots",
    "errors": "Errors and warnings",
    "limits": "Limits",
    "ocean": "`mz.ocean`",
    "r": "`mz.r`",
    "rds": "`mz.rds`",
}
INTRODUCTION = """# API

Every public name, after `import pymizer_io as mz`. A program written against these keeps working; any
other name, and all of `pymizer_engine`, is private. `help(mz.project)` gives the full text, and
[mizer's functions](mizer-functions.md) are listed under their R names too.

Arrays are `xarray.DataArray` with `units`, in R's axis order, over `time`, `gear`, `species`, `predator`,
`prey`, `w` and `w_full`. Tables are pandas frames. A model's slots are its attributes, as in
`params.search_vol`; [the NetCDF layout](netcdf.md) lists them. Models never change: a setter returns a new
one. Weights are in g, lengths in cm and times in years.

<!-- Written by tests/manual/api_page.py. -->
"""


def arguments(function):
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    text = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    return re.sub(r"<function (\w+) at \w+>", r"\1", text)


def entry(name, value):
    if not (inspect.isfunction(value) or inspect.isclass(value)):
        return f"- `{name}`"
    summary = " ".join(inspect.getdoc(value).split("\n\n")[0].split())
    return f"- `{name}{arguments(value) if inspect.isfunction(value) else ''}`<br>{summary}"


def text():
    assert set(SECTIONS) == {*mz._AREAS, *mz._NAMESPACES}
    parts = [INTRODUCTION]
    for area, title in SECTIONS.items():
        module = import_module(f"pymizer_io.{area}")
        parts.append(f"## {title}\n\n" + "".join(f"{entry(n, getattr(module, n))}\n" for n in module.__all__))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
