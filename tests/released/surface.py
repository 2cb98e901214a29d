"""The public surface as plain data. To record a release's, run this file with that release installed:

python tests/released/surface.py > tests/released/VERSION.json
"""

import dataclasses
import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import typer

import pymizer_io as mz
from pymizer_io.cli import app

BMI = "pymizer_io.ocean.bmi"
RUN = Path(__file__).resolve().parents[2] / "fixtures" / "shelf_sea_run.rds"
_PROTOCOLS = ("__bool__", "__call__", "__contains__", "__getitem__", "__iter__", "__len__")


def _text(default):
    """Equal numbers read the same, and no object shows its address."""
    if isinstance(default, int | float) and not isinstance(default, bool):
        return f"{float(default)!r}".removesuffix(".0")
    return re.sub(r" at 0x\w+", "", repr(default))


def parameters(value):
    """Each as "name" or "name=default", in order. A "*" stands before those that are keywords only."""
    if not (inspect.isroutine(value) or inspect.isclass(value)):
        return None
    try:
        given = inspect.signature(value).parameters.values()
    except ValueError:  # built into Python
        return None
    found = []
    for each in given:
        if each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL, each.VAR_KEYWORD) and "*" not in found:
            found += ["*args", "*"] if each.kind == each.VAR_POSITIONAL else ["*"]
        if each.kind == each.VAR_KEYWORD:
            found.append("**keywords")
        elif each.kind != each.VAR_POSITIONAL and each.name != "self":
            found.append(each.name if each.default is each.empty else f"{each.name}={_text(each.default)}")
    return found


def _members(name, cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("pymizer_")]
    for base in cls.__mro__[1:]:
        if issubclass(cls, BaseException):  # which `except` clauses and warning filters catch it
            yield f"{name} is a {base.__name__}", None
    keys = {key for base in ours for key in vars(base) if key in _PROTOCOLS or not key.startswith("_")}
    keys |= {each.name for each in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    for key in sorted(keys):
        yield f"{name}.{key}", parameters(getattr(cls, key, None))


def _commands(name, command):
    """A command's arguments are positional parameters, and each spelling of a flag is a keyword."""

    def shown(label, each):
        return label if each.required else f"{label}={each.default!r}"

    options = [each for each in command.params if each.param_type_name == "option"]
    arguments = [each for each in command.params if each not in options]
    flags = [shown(flag, each) for each in options for flag in each.opts + each.secondary_opts]
    yield name, [*(shown(f"argument {i}", each) for i, each in enumerate(arguments, 1)), "*", *flags]
    for key, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {key}", inner)


def surface():
    """Every public name, with its parameters if it takes any."""
    spaces = {"mz": mz, "mz.ocean": mz.ocean, "mz.r": mz.r, "mz.rds": mz.rds}
    values = {f"{name}.{key}": getattr(space, key) for name, space in spaces.items() for key in space.__all__}
    values |= {
        f"{BMI}.{key}": value
        for key, value in vars(import_module(BMI)).items()
        if inspect.isclass(value) and hasattr(value, "get_component_name") and not inspect.isabstract(value)
    }
    found = {}
    for name, value in values.items():
        found[name] = parameters(value)
        if inspect.isclass(value):
            found |= dict(_members(name, value))
    run = mz.read(RUN)
    for each in (run, run.params):  # their slots are attributes of the instance
        for key in dir(each):
            if not key.startswith("_"):
                found.setdefault(f"mz.{type(each).__name__}.{key}", None)
    return found | dict(_commands("pymizer-io", typer.main.get_command(app)))


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(surface().items())]
    print("{\n" + ",\n".join(lines) + "\n}")
