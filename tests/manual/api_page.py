"""Writes the pages of docs/ that follow from the code: python tests/manual/api_page.py"""

import inspect
import pkgutil
import sys
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import pymizer_io as mz
from manual.docstrings import markdown, signature, summary
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS
from pymizer_io.r_names import counterpart

ROOT = Path(__file__).resolve().parents[2]
EXPORTS = (ROOT / "fixtures" / "mizer_exports.txt").read_text().split()
EXPERIMENTAL = (ROOT / "fixtures" / "mizer_experimental_exports.txt").read_text().split()
FIRST = {
    "Open and save": "example read write",
    "Build and edit": "new_multispecies_params edit_species edit_gear set_species_params register_function",
    "Run": "project get_params project_ensemble",
    "Look": "get_biomass get_yield get_encounter plot_spectra",
    "Settle and fit": "steady find_steady_state match_and_steady fit",
    "Check": "validate diff",
}
FIRST_NAMES = " ".join(FIRST.values()).split()
EXTENSIONS = [
    f"extensions.{each.name}"
    for each in pkgutil.iter_modules(mz.extensions.__path__)
    if each.ispkg and hasattr(getattr(mz.extensions, each.name), "__all__")
]
# Each page of docs/api/: its title, and the modules whose `__all__` it holds.
AREAS = {
    "files": ("Files and tables", "storage.files", "storage.examples", "tables", "limits"),
    "models": ("Models, runs and errors", "model", "errors"),
    "building": ("Building and editing", "parameters", "parameters.reshaping"),
    "running": ("Running, rates and hooks", "simulation"),
    "summaries": ("Summaries", "summaries"),
    "settling": ("Steady states and calibration", "steady_states", "calibration"),
    "fitting": ("Ensembles, fitting and gradients", "ensemble", "fitting", "gradients"),
    "validating": ("Validating, and live R", "validation", "r"),
    "plotting": ("Plots", "plots"),
    "ocean": ("Ocean models", "ocean"),
    "extensions": ("Extensions", "extensions", *EXTENSIONS),
    "rds": ("R's serialization format", "rds"),
}
WRITTEN = "<!-- Written by tests/manual/api_page.py. -->"
INTRODUCTION = f"""# API

Every public name, after `import pymizer_io as mz`. A program written against these keeps working; any
other name, and all of `pymizer_engine`, is private. `help(mz.project)` gives the same text, and
[mizer's functions](reference/mizer-functions.md) are listed under their R names too.

Arrays are `xarray.DataArray` with `units`, in R's axis order, over `time`, `gear`, `species`, `predator`,
`prey`, `w` and `w_full`. Tables are pandas frames. A model's slots are its attributes, as in
`params.search_vol`; [the table of slots](reference/slots.md) lists them. Models never change: a setter
returns a new one. Weights are in g, lengths in cm and times in years.

{WRITTEN}
"""


def public_values(pages=AREAS):
    """Each name on these pages as it is written after `mz.`, with its value."""
    for area in (area for page in pages for area in AREAS[page][1:]):
        module, prefix = import_module(f"pymizer_io.{area}"), "" if area in mz._AREAS else f"{area}."
        yield from ((prefix + name, getattr(module, name)) for name in module.__all__)


def heading(name, value):
    """A class is marked, which also keeps the anchor of `Fit` apart from that of `fit`."""
    return ("class " if inspect.isclass(value) else "") + name.removeprefix("extensions.")


def link(page, name, value):
    anchor = heading(name, value).lower().replace(".", "").replace(" ", "-")
    return f"[`{name.removeprefix('extensions.')}`](api/{page}.md#{anchor})"


def members(cls):
    for key, member in vars(cls).items():
        if not key.startswith("_") and member.__doc__:
            if inspect.isfunction(member):
                yield f"```text\n{signature(f'{cls.__name__}.{key}', member)}\n```\n\n{markdown(member)}"
            elif isinstance(member, property | cached_property):
                yield f"`{cls.__name__}.{key}`: {markdown(member)}"


def entry(name, value):
    if inspect.isfunction(value):
        parts = [f"```text\n{signature(f'mz.{name}', value)}\n```", markdown(value)]
    elif inspect.isclass(value):
        parts = [markdown(value), *members(value)]
    else:
        parts = [f"`mz.{name}` is a constant or a type."]
    return "\n\n".join([f"## {heading(name, value)}", *parts])


def area_page(page):
    values = sorted(public_values([page]), key=lambda each: each[0] not in FIRST_NAMES)
    return "\n\n".join([f"# {AREAS[page][0]}", WRITTEN, *(entry(*each) for each in values)]) + "\n"


def index():
    assert {a for _, *areas in AREAS.values() for a in areas} == {*mz._AREAS, *mz._NAMESPACES, *EXTENSIONS}
    links = {page: {name: link(page, name, value) for name, value in public_values([page])} for page in AREAS}
    anywhere = {name: text for on_page in links.values() for name, text in on_page.items()}
    rows = [
        f"| {'' if i else task} | {anywhere[name]} | {summary(getattr(mz, name))} |\n"
        for task, names in FIRST.items()
        for i, name in enumerate(names.split())
    ]
    first = f"## Start with these\n\n| To | Call | |\n|---|---|---|\n{''.join(rows)}"
    rest = [
        f"## {title}\n\n"
        + ("These are in `mz.extensions`.\n\n" if page == "extensions" else "")
        + ",\n".join(links[page].values())
        + "\n"
        for page, (title, *_) in AREAS.items()
    ]
    return "\n".join([INTRODUCTION, first, *rest])


def counterparts(package, names):
    rows = [f"| `{name}` | {counterpart(name, mz.__all__)} |\n" for name in sorted(names, key=str.lower)]
    return f"## {package}\n\n| In R | Here |\n|---|---|\n{''.join(rows)}"


def mizer_functions():
    return f"""# mizer's functions

Each function that mizer 3.3 and mizerExperimental 3.2 export, with ours or the reason that there is none.
Arguments keep mizer's names and defaults, with `lambda_` for `lambda`. R's `x(params) <- value` is
`params = mz.set_x(params, value)`. The methods `plot()` and `summary()` are `mz.plot` and `print`.
[The API](../api.md) has the signatures, and [From R to Python](../r/idioms.md) the idioms.

{WRITTEN}

{counterparts("mizer", EXPORTS)}
{counterparts("mizerExperimental", EXPERIMENTAL)}"""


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


PAGES = {
    "api.md": index,
    **{f"api/{page}.md": partial(area_page, page) for page in AREAS},
    "reference/mizer-functions.md": mizer_functions,
    "reference/slots.md": slots,
}

if __name__ == "__main__":
    for name, make in PAGES.items():
        (ROOT / "docs" / name).write_text(make(), "utf-8")
