"""What a model or a run says of itself when printed, in a notebook and in a report."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, Protocol

import pandas as pd

from pymizer_io.errors import printable
from pymizer_io.model.axes import Axes
from pymizer_io.model.slots import STOCK_RATES_FUNCS

_KEY_COLUMNS = ("species", "w_min", "w_mat", "w_inf", "w_max", "beta", "sigma", "h", "erepro", "R_max")
_GEAR_COLUMNS = ("gear", "species", "sel_func", "catchability", "knife_edge_size", "l25", "l50")


class Model(Protocol):
    """A MizerParams. The classes print themselves through this module, so it cannot import them."""

    raw: Any
    _axes: Axes
    _classes: tuple[str, ...]


class Run(Protocol):
    raw: Any

    @property
    def params(self) -> Model: ...


def facts_of_params(params: Model) -> dict[str, str]:
    return _facts(params, [f"{effort:g}" for effort in params.raw.initial_effort])


def facts_of_sim(sim: Run) -> dict[str, str]:
    times, options = sim.raw.time, sim.raw.sim_params
    efforts = [
        f"{low:g}" if low == high else f"{low:g} to {high:g}"
        for low, high in zip(sim.raw.effort.min(axis=0), sim.raw.effort.max(axis=0), strict=True)
    ]
    how = [f"{key} {options[key]}" for key in ("method", "dt", "backend") if key in options]
    saves = "once" if len(times) == 1 else f"{len(times)} times"
    facts = {
        "title": "",
        "time": f"{times[0]:g} to {times[-1]:g}, saved {saves}",
        "steps": ", ".join(how) or "not recorded",
    }
    return facts | _facts(sim.params, efforts)


def _facts(params: Model, efforts: list[str]) -> dict[str, str]:
    raw, axes = params.raw, params._axes
    gears = [f"{gear} (effort {effort})" for gear, effort in zip(axes.gears, efforts, strict=True)]
    functions = [
        f"{rate}={name}" for rate, name in raw.rates_funcs.items() if STOCK_RATES_FUNCS.get(rate) != name
    ]
    title = raw.metadata.get("title")
    return {
        "title": title if isinstance(title, str) else "",
        "species": _counted(axes.species),
        "sizes": f"{len(raw.w)} bins from {raw.w[0]:.3g} to {raw.w[-1]:.3g} g",
        "resource": f"{raw.resource_dynamics}, {len(raw.w_full)} bins from {raw.w_full[0]:.3g} g",
        "gears": _counted(gears),
        "functions": ", ".join(functions),
        "components": ", ".join(raw.other_dynamics),
        "extensions": ", ".join(dict.fromkeys([*params._classes, *raw.extensions])),
    }


def _counted(names: Sequence[str], most: int = 12) -> str:
    return f"{len(names)}: " + ", ".join(names[:most]) + (", ..." if len(names) > most else "")


def text_of(heading: str, facts: dict[str, str]) -> str:
    return "\n".join([heading, *(f"  {key:<11}{printable(text)}" for key, text in facts.items() if text)])


def key_tables(params: Model) -> dict[str, pd.DataFrame]:
    """The columns of the species and gear tables that say most about a model."""
    tables = {
        "Species parameters": (params.raw.species_params, _KEY_COLUMNS),
        "Gear parameters": (params.raw.gear_params, _GEAR_COLUMNS),
    }
    return {
        title: table[[column for column in columns if column in table]]
        for title, (table, columns) in tables.items()
        if len(table)
    }


def html_table(table: pd.DataFrame) -> str:
    """A table in which every heading and cell is text, with numbers to four digits."""
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
    sides = [f' style="text-align:{"right" if is_number else "left"}"' for is_number in numeric]

    def row(tag: str, cells: Iterable[object]) -> str:
        return "".join(f"<{tag}{side}>{_cell(cell)}</{tag}>" for side, cell in zip(sides, cells, strict=True))

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in table.itertuples(index=False))
    return f"<table><thead><tr>{row('th', table.columns)}</tr></thead><tbody>{body}</tbody></table>"


def _cell(value: object) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e3 <= abs(value) < 1e6 else f"{value:.4g}"
    return escape(printable(str(value)))


def html_of(summary: str, params: Model) -> str:
    """For a notebook: the summary, and tables that unfold. The classes keep MathJax off a `$` in a name."""
    description = params.raw.metadata.get("description")
    about = f"<p>{escape(description)}</p>" if isinstance(description, str) else ""
    tables = "".join(
        f"<details><summary>{title}</summary>{html_table(table)}</details>"
        for title, table in key_tables(params).items()
    )
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f'<pre style="white-space:pre-wrap">{escape(summary)}</pre>{about}{tables}</div>'
    )
