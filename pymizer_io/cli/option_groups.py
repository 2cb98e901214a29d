"""Options that several commands take together, each group as one argument of the command's function."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.inputs import load_functions, without_effect


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    """The command with an option for each field of each of its arguments that is a dataclass."""
    signature = inspect.signature(command)
    given = signature.parameters
    groups = {name: each.annotation for name, each in given.items() if is_dataclass(each.annotation)}
    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    parameters = [each for name, each in given.items() if name not in groups]
    for group in groups.values():
        parameters += [
            keyword(each.name, default=each.default, annotation=each.type) for each in fields(group)
        ]

    @functools.wraps(command)
    def gathered(**typed: Any) -> None:
        for name, group in groups.items():
            typed[name] = group(**{each.name: typed.pop(each.name) for each in fields(group)})  # type: ignore[operator]
        command(**typed)

    gathered.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered


@dataclass(frozen=True)
class Running:
    """The arguments of `project`."""

    t_max: options.TMax = None
    effort: options.Effort = None
    dt: options.Dt = None
    t_save: options.TSave = None
    t_start: options.TStart = None
    method: options.Method = None
    backend: options.Backend = "auto"

    def keywords(self, effort: Any) -> dict[str, Any]:
        """`effort` is what was read from the typed one."""
        return vars(self) | {"effort": effort}


@dataclass(frozen=True)
class Scripts:
    """The files that define a model's own functions."""

    functions: options.Functions = None
    r_source: options.RSource = None

    @property
    def files(self) -> list[Path]:
        return [*(self.functions or ()), *(self.r_source or ())]

    def load(self) -> None:
        load_functions(self.functions, self.r_source)

    def check_use_in(self, file: Path, name: str | None) -> None:
        """`check_use`, if the file and the name give one model."""
        if self.files and (name is not None or len(mz.list_objects(file)) == 1):
            self.check_use(mz.read(file, name=name))

    def check_use(self, *subjects: Any) -> None:
        """Warn if none of these models or runs has a use for a script."""
        from pymizer_io.model.internals import classes_of
        from pymizer_io.model.sim import params_of
        from pymizer_io.simulation.rates.chosen_functions import choices_of
        from pymizer_io.validation.ports import builders_of

        if self.files and not any(
            choices_of(params).users or builders_of(params) or params.raw.extensions or classes_of(params)
            for params in map(params_of, subjects)
        ):
            without_effect(
                "the model names no function of its own" if subjects else "no model is read", **vars(self)
            )


@dataclass(frozen=True)
class TableFormat:
    """What a text table may leave open."""

    encoding: options.Encoding = None
    separator: options.Separator = None
    decimal: options.Decimal = None

    def check_use(self, tables: Iterable[Path | None]) -> None:
        """Warn if no table is read."""
        if not any(tables):
            without_effect("no table is read", **vars(self))
