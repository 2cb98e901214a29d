"""The text of a Python file with a stub for each function that a model lacks.

Names from the model enter it only as escaped text within a comment, or as string literals.
"""

import keyword
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pymizer_engine.rates import CHAIN
from pymizer_io.errors import printable
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation import registry
from pymizer_io.simulation.extending.quantities import all_axes, parts_of
from pymizer_io.simulation.extending.recognising import declarations_of
from pymizer_io.simulation.rates.calling import STATE
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.validation.ports import builders_of

_GIVEN = ("params", *STATE)
_RESOURCE = (*_GIVEN, "rates", "dt", "resource_rate", "resource_capacity")


class Use(NamedTuple):
    """One job for which a model names a function."""

    name: str
    role: str
    arguments: tuple[str, ...]
    result: str


def _array(params: MizerParams, dims: tuple[str, ...], units: str = "1") -> str:
    shape = f"an array of shape {all_axes(params).shape(dims)}, over {' by '.join(dims)}"
    return shape if units == "1" else f"{shape}, in {units}"


def _state(params: MizerParams, component: str) -> str:
    shapes = [
        "".join(f"[{key!r}] " for key in part.keys[1:])
        + (f"shape {part.shape}" if part.shape else "one number")
        for part in parts_of(params).values()
        if part.keys[0] == component
    ]
    return ", ".join(shapes) or "not numbers"


def _uses(params: MizerParams) -> Iterator[Use]:
    raw, dispatch = params.raw, Dispatch(params, lazily=True)
    rates, spectrum = dispatch.choices.rates, _array(params, ("w_full",), "g-1")
    yield Use(rates["Rates"], "all rates", (*_GIVEN, "effort", "rates_fns"), f"a dict of {', '.join(CHAIN)}")
    for key, rate in CHAIN.items():
        given = ("rdi", "species_params", "params", "t") if key == "rdd" else (*_GIVEN, *rate.needs)
        yield Use(
            rates[rate.name], f"the {rate.long_name}", given, _array(params, dispatch.dims(key), rate.units)
        )
    for job, name in dispatch.choices.further_rates.items():
        yield Use(name, f"the rate {job}", (*_GIVEN, "**more"), "whatever the Rates function expects of it")
    yield Use(raw.resource_dynamics, "the resource after a step dt", _RESOURCE, spectrum)
    for component, name in raw.other_dynamics.items():
        given, result = (*_GIVEN, "rates", "dt", "component"), f"its new state: {_state(params, component)}"
        yield Use(name, f"the component {component} after a step dt", given, result)
    for key in ("encounter", "mort"):
        for component, name in getattr(raw, f"other_{key}").items():
            result = _array(params, CHAIN[key].dims, CHAIN[key].units)
            yield Use(
                name, f"what {component} adds to the {CHAIN[key].long_name}", (*_GIVEN, "component"), result
            )
    for extension, each in declarations_of(params).items():
        for job, name in each.calls:
            if job == "resource_dynamics":
                yield Use(name, f"one resource of {extension} after a step dt", _RESOURCE, spectrum)
            else:
                yield Use(
                    name, f"the {job} rate of {extension}", ("t", "params"), _array(params, ("species",))
                )
    for name in builders_of(params):
        role, points, table = (
            ("a predation kernel", "ppmr", "species")
            if name.endswith("_pred_kernel")
            else ("a selectivity", "w", "gear")
        )
        role += f", needed only to edit the model. Add the {table} parameters that it reads as arguments"
        yield Use(name, role, (points,), f"an array like {points}")


def missing_uses(params: MizerParams) -> dict[str, list[Use]]:
    """The jobs of each function that is not available, by its name."""
    for_runs, found = Dispatch(params, lazily=True).choices.missing, dict[str, list[Use]]()
    wanted = {*for_runs, *(name for name in builders_of(params) if registry.find(name) is None)}
    for use in _uses(params):
        if use.name in wanted and use not in found.setdefault(use.name, []):
            found[use.name].append(use)
    return found


def _comments(*lines: str, indent: str = "") -> list[str]:
    return [f"{indent}# {printable(line)}".rstrip() for line in lines]


def _stub(number: int, name: str, uses: list[Use], check: str) -> list[str]:
    taken = keyword.iskeyword(name) or name in ("mz", "np", "globals", "NotImplementedError")
    own = name if name.isascii() and name.isidentifier() and not taken else f"_function_{number}"
    arguments = sorted(dict.fromkeys(it for use in uses for it in use.arguments), key=lambda it: "*" in it)
    said = [line for use in uses for line in (f"Gives {use.role}.", f"Returns {use.result}.")]
    return [
        *("", "", f"def {own}({', '.join(arguments)}):"),
        *_comments(*said, f"Check: {check} --port {shlex.quote(name)}", indent="    "),
        "    raise NotImplementedError",
        *([] if own == name else ["", "", f"globals()[{name!a}] = {own}  # Python cannot spell its name"]),
    ]


def starter_text(params: MizerParams, file: Path, name: str | None, output: Path) -> str:
    """The starter for this model, which is `name` in `file`. `output` is what the commands in it call it."""
    choices = Dispatch(params, lazily=True).choices
    given = shlex.join([str(file), *(["--name", name] if name else []), "--functions", str(output)])
    check = f"pymizer-io validate {given} --r-source original.R"
    lines = [
        '"""Ports of the R functions that a mizer model names. docs/extend.md has worked examples."""',
        "",
        *_comments(
            "Write each body in place of its `raise`. Until then the function counts as missing, so you can",
            "check them one at a time, with R's standing in for the rest. original.R is the authors' script.",
            "",
            f"Check a whole run against R:  {check} --live",
            f"Run it:                       pymizer-io run {given}",
            "In Python:                    mz.register_function(name, function), for each",
            "",
            "Arguments come by name, as plain numpy, and any that you do not use can be left out.",
            f"  n        {_array(params, ('species', 'w'))}",
            f"  n_pp     {_array(params, ('w_full',))}",
            *(f"  n_other[{it!r}]: {_state(params, it)}" for it in params.raw.other_dynamics),
            "  rates    a dict, as from mz.get_rates",
            "  params   R's params@search_vol is params.raw.search_vol",
        ),
        "",
        "import numpy as np",
        "",
        "import pymizer_io as mz",
    ]
    for number, (function, uses) in enumerate(missing_uses(params).items(), 1):
        lines += _stub(number, function, uses, check)
    for extension in choices.unknown_extensions:
        lines += ["", ""]
        lines += _comments(
            f"The model records the extension {extension}. {choices.doubts.get(extension, '')}",
            "Port any methods of its class as functions too. Then say which rates they replace, as in",
            f'mz.register_extension({extension!a}, {{"Encounter": "myEncounter"}})',
        )
    return "\n".join(lines) + "\n"
