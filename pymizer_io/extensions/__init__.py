"""Extensions of mizer: the names with which to write one, and a folder for each that is built in.

Each folder offers an `EXTENSION`, and is found by being here. docs/extend.md explains the interface.
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import Any as _Any

from pymizer_engine.equations.instant import Now, at_time, recurrence
from pymizer_engine.resource import logistic, semichemostat
from pymizer_io.simulation.extending.declaration import Component, Declaration, Extension, Output, Parameter
from pymizer_io.simulation.extending.recognising import recorded_extensions
from pymizer_io.simulation.rates.getters import get_output

__all__ = [
    "Component",
    "Declaration",
    "Extension",
    "Now",
    "Output",
    "Parameter",
    "at_time",
    "get_output",
    "logistic",
    "recorded_extensions",
    "recurrence",
    "semichemostat",
]


def __getattr__(name: str) -> _Any:
    if name.isidentifier() and not name.startswith("_") and _find_spec(f"{__name__}.{name}"):
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
