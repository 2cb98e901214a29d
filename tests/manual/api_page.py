"""Writes the pages of docs/ that follow from the code: python tests/manual/api_page.py"""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pymizer_io as mz
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS
from pymizer_io.r_names import counterpart

ROOT = Path(__file__).resolve().parents[2]
EXPORTS = (ROOT / "fixtures" / "mizer_exports.txt").read_text().split()
SECTIONS = {
    "storage.files": "Files",
    "storage.examples": "Examples",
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
    "extensions": "`mz.extensions`",
    "ocean": "`mz.ocean`",
    "r": "`mz.r`",
    "rds": "`mz.rds`",
}
WRITTEN = "<!-- Written by tests/manual/api_page.py. -->"
INTRODUCTION = f"""# API

Every public name, after `import pymizer_io as mz`. A program written against these keeps working; any
other name, and all of `pymizer_engine`, is private. `help(mz.project)` gives the full text, and
[mizer's functions](mizer-functions.md) are listed under their R names too.

Arrays are `xarray.DataArray` with `units`, in R's axis order, over `time`, `gear`, `species`, `predator`,
`prey`, `w` and `w_full`. Tables are pandas frames. A model's slots are its attributes, as in
`params.search_vol`; [the table of slots](slots.md) lists them. Models never change: a setter returns a new
one. Weights are in g, lengths in cm and times in years.

{WRITTEN}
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


def mizer_functions():
    rows = [f"| `{name}` | {counterpart(name, mz.__all__)} |\n" for name in sorted(EXPORTS, key=str.lower)]
    return f"""# mizer's functions

Each function that mizer 3.3 exports, with ours or the reason that there is none. Arguments keep mizer's
names and defaults, with `lambda_` for `lambda`. R's `x(params) <- value` is
`params = mz.set_x(params, value)`. The methods `plot()` and `summary()` are `mz.plot` and `print`.
[The API](api.md) has the signatures.

{WRITTEN}

| mizer | Here |
|---|---|
{"".join(rows)}"""


def slot_table(slots):
    def row(slot):
        form = ", ".join(f"`{dim}`" for dim in slot.dims) if slot.kind == "array" else slot.kind
        units = "" if slot.units == "1" else slot.units
        setter = slot.setter and f"`{slot.setter}`"
        return f"| `{slot.name}` | {slot.long_name} | {form} | {units} | {setter} |\n"

    heading = "| Slot | Holds | Axes or kind | Units | Changed with |\n|---|---|---|---|---|\n"
    return heading + "".join(map(row, slots.values()))


def slots():
    return f"""# Slots

Each slot has mizer's name, and is an attribute: `params.search_vol` is R's `params@search_vol`.
`params.replace(search_vol=...)` changes one with nothing recalculated.
The axis `k` counts Fourier coefficients.

{WRITTEN}

## Of a model

{slot_table(PARAMS_SLOTS)}
## Of a run

A run also has `params`, its model, and `time`.

{slot_table(SIM_SLOTS)}"""


PAGES = {"api.md": text, "mizer-functions.md": mizer_functions, "slots.md": slots}

if __name__ == "__main__":
    for name, make in PAGES.items():
        (ROOT / "docs" / name).write_text(make(), "utf-8")
