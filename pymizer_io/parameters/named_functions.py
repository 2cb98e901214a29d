"""Calling a predation kernel or a selectivity function, mizer's or a user's, with a row of a table."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import numbers
from pymizer_io.errors import MissingFunctionError, MizerError, suggestion
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.simulation import registry


class Formula:
    """The function registered as `name`. Its arguments after `variable` are columns of a table."""

    def __init__(self, name: str, variable: str, place: str, stock: tuple[str, ...]) -> None:
        self.name, self._variable = name, variable
        function = registry.find(name)
        if function is None:
            raise MissingFunctionError(
                f'{place}: there is no function "{name}". {suggestion(name, stock)} For one of your own, '
                f'call register_function("{name}", fn) (command line: --functions my_rates.py).',
                [name],
            )
        if registry.is_stock(name) and registry.snapshot([name]).functions:
            raise MizerError(f'"{name}" is one of mizer\'s own functions. Register yours under another name.')
        self._function = function
        try:
            declared = inspect.signature(function).parameters
        except (TypeError, ValueError):
            declared = {}  # type: ignore[assignment]
        if variable not in declared:
            raise MizerError(f'{place}: the function "{name}" must have an argument "{variable}".')
        self._takes_species = "species_params" in declared or any(
            each.kind is each.VAR_KEYWORD for each in declared.values()
        )
        self._required = {
            key: each.default is each.empty
            for key, each in declared.items()
            if key not in (variable, "species_params")
            and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        }

    @property
    def columns(self) -> list[str]:
        return list(self._required)

    def arguments(self, sheet: Sheet, row: int) -> dict[str, Any]:
        """This row's values for the function. Only an argument with a default may lack one."""
        values = {}
        for name, required in self._required.items():
            if not sheet.missing(name)[row]:
                values[name] = sheet[name][row]
            elif required:
                raise MizerError(
                    f'{sheet.place(row)}: the function "{self.name}" needs a value in the column "{name}".'
                )
        return values

    def __call__(self, points: Array, sheet: Sheet, row: int, species: Callable[[], dict[str, Any]]) -> Array:
        """The function's values at `points`: one for each, finite, and none negative."""
        arguments = {self._variable: points.copy(), **self.arguments(sheet, row)}
        if self._takes_species:
            arguments["species_params"] = species()
        try:
            return self._checked(points, arguments)
        except MizerError as error:  # finding the place takes longer than the function
            raise MizerError(f'{sheet.place(row)}: the function "{self.name}" {error}') from error.__cause__

    def _checked(self, points: Array, arguments: dict[str, Any]) -> Array:
        try:
            result = self._function(**arguments)
        except Exception as error:
            cause = str(error) if isinstance(error, MizerError) else f"{type(error).__name__}: {error}"
            raise MizerError(f"failed. {cause}") from error
        values = numbers(result, "returned a value that")
        if values.shape not in ((), points.shape):
            raise MizerError(
                f"returned shape {values.shape}, but must return one value for each of the "
                f"{len(points)} in {self._variable}."
            )
        values = values if values.ndim else np.full(points.shape, values)
        if (bad := ~(np.isfinite(values) & (values >= 0))).any():
            raise MizerError(
                f"returned {values[bad][0]:g} at {self._variable} = {points[bad][0]:g}. "
                "Every value must be finite, and 0 or more."
            )
        return values


class Formulas(dict[str, Formula]):
    """The functions of one kind that a table names, each looked up once."""

    def __init__(self, variable: str, stock: tuple[str, ...]) -> None:
        self._variable, self._stock = variable, stock

    def of(self, name: str, sheet: Sheet, row: int) -> Formula:
        if name not in self:
            self[name] = Formula(name, self._variable, sheet.place(row), self._stock)
        return self[name]
