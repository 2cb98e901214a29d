"""What a model or a run says of itself when printed."""

from html import escape
from typing import TYPE_CHECKING

from pymizer_io.model.slots import STOCK_RATES_FUNCS

if TYPE_CHECKING:
    from pymizer_io.model.params import MizerParams
    from pymizer_io.model.sim import MizerSim

_KEY_COLUMNS = ("species", "w_min", "w_mat", "w_inf", "w_max", "beta", "sigma", "h", "erepro", "R_max")


def describe_params(params: "MizerParams") -> str:
    efforts = [f"{effort:g}" for effort in params.raw.initial_effort]
    return _lines("<MizerParams>", _facts(params, efforts))


def describe_sim(sim: "MizerSim") -> str:
    times, options = sim.raw.time, sim.raw.sim_params
    efforts = [
        f"{low:g}" if low == high else f"{low:g} to {high:g}"
        for low, high in zip(sim.raw.effort.min(axis=0), sim.raw.effort.max(axis=0), strict=True)
    ]
    how = [f"{key} {options[key]}" for key in ("method", "dt", "backend") if key in options]
    facts = {
        "time": f"{times[0]:g} to {times[-1]:g}, saved {len(times)} times",
        "steps": ", ".join(how) or "not recorded",
    }
    return _lines("<MizerSim>", facts | _facts(sim.params, efforts))


def _facts(params: "MizerParams", efforts: list[str]) -> dict[str, str]:
    raw = params.raw
    gears = [f"{gear} (effort {effort})" for gear, effort in zip(params.gears, efforts, strict=True)]
    functions = [
        f"{rate}={name}" for rate, name in raw.rates_funcs.items() if STOCK_RATES_FUNCS.get(rate) != name
    ]
    title = raw.metadata.get("title")
    return {
        "title": title if isinstance(title, str) else "",
        "species": _listed(params.species),
        "sizes": f"{len(raw.w)} bins from {raw.w[0]:.3g} to {raw.w[-1]:.3g} g",
        "resource": f"{raw.resource_dynamics}, {len(raw.w_full)} bins from {raw.w_full[0]:.3g} g",
        "gears": _listed(gears),
        "functions": ", ".join(functions),
        "components": ", ".join(raw.other_dynamics),
        "extensions": ", ".join(dict.fromkeys([*params._classes, *raw.extensions])),
    }


def _listed(names: list[str], most: int = 12) -> str:
    return f"{len(names)}: " + ", ".join(names[:most]) + (", ..." if len(names) > most else "")


def _lines(heading: str, facts: dict[str, str]) -> str:
    return "\n".join([heading, *(f"  {key:<11}{_printable(text)}" for key, text in facts.items() if text)])


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def html_of(summary: str, params: "MizerParams") -> str:
    table = params.raw.species_params
    shown = table[[column for column in _KEY_COLUMNS if column in table]]
    rows = shown.to_html(index=False, escape=True, float_format="{:.3g}".format, border=0)
    return (
        '<div class="tex2jax_ignore mathjax_ignore"><pre '
        f'style="white-space:pre-wrap">{escape(summary)}</pre>'
        f"<details><summary>Species parameters</summary>{rows}</details></div>"
    )
