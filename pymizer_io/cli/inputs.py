"""From what was typed to what the library takes: functions, effort and tables."""

import re
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from importlib.util import find_spec
from inspect import isfunction
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import pymizer_io as mz
from pymizer_io.cli.printing import prints_on_stderr
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.paths import require_path

_PART = "::"
_ASSIGNMENT = re.compile(r"\s*([^=]+?)\s*=([^=,]*)(?:,|$)")


def without_effect(reason: str, **options: Any) -> None:
    """Warn of each of these options that was given, which is one that is neither None nor False."""
    for name, value in options.items():
        if value is not None and value is not False:
            warn(f"--{name.replace('_', '-')} has no effect, because {reason}.")


def load_functions(functions: Iterable[Path] | None, r_source: Iterable[Path] | None = None) -> None:
    """Register the functions of each `--r-source` and `--functions` file; a Python port outranks its R."""
    with prints_on_stderr():
        for path in r_source or ():
            mz.r.source(path)
        for path in functions or ():
            module = _imported(require_path(path))
            for name, value in vars(module).items():
                if isfunction(value) and value.__module__ == module.__name__ and not name.startswith("_"):
                    if _is_stub(value):
                        notice(f'{path}: "{name}" only raises NotImplementedError, and is passed over.')
                    else:
                        mz.register_function(name, value)


def _is_stub(function: FunctionType) -> bool:
    """Whether its body is still the starter's."""
    return (function.__code__.co_code, function.__code__.co_names) == (
        _stub.__code__.co_code,
        _stub.__code__.co_names,
    )


def _stub() -> None:
    raise NotImplementedError


def _imported(path: Path) -> ModuleType:
    if path.suffix.lower() == ".r":
        raise MizerError(f"{path}: --functions takes a Python file. For R code, use --r-source.")
    source = path.read_bytes()
    # Under its own name and with its folder on the path, worker processes can import it too.
    is_free = path.stem.isidentifier() and path.stem not in sys.modules and not find_spec(path.stem)
    module = ModuleType(path.stem if is_free else f"_functions_{len(sys.modules)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.resolve().parent))
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise MizerError(f"{place}: {type(error).__name__}: {error}. Mend the file.") from error
    return module


def table_file(typed: str | Path) -> Path:
    """The file in FILE or FILE::PART."""
    return Path(str(typed).partition(_PART)[0])


def read_table(reader: Callable[..., Any], typed: str | Path, *names: Any, **options: str | None) -> Any:
    """Read FILE, or FILE::PART for one sheet of a workbook or one data frame of a workspace."""
    path, part = table_file(typed), str(typed).partition(_PART)[2] or None
    try:
        return reader(path, *names, sheet=part, name=part, **options)
    except MizerError as error:
        message = re.sub(r'as in (?:sheet|name)="(.*)"', lambda m: f'as in "{path}{_PART}{m[1]}"', str(error))
        raise MizerError(message) from error


def effort_file(typed: Sequence[str] | None) -> Path | None:
    """The table that `--effort` names, if it names one."""
    if not typed or len(typed) > 1 or _number(typed[0]) is not None:
        return None
    path = table_file(typed[0])
    return path if "=" not in typed[0] or path.exists() else None


def effort_from(typed: Sequence[str] | None, params: Any, **options: str | None) -> Any:
    """`--effort` as `project` takes it, for a model or a run. `options` are those of `read_effort`."""
    if not typed:
        return None
    if len(typed) == 1 and (number := _number(typed[0])) is not None:
        return number
    if (path := effort_file(typed)) is None:
        return _by_gear(typed)
    if not require_path(path).exists():
        raise MizerError(
            f'--effort: "{typed[0]}" is neither a number, such as 0.5, nor GEAR=NUMBER, nor a file.'
        )
    table = read_table(mz.read_effort, typed[0], getattr(params, "params", params).gears, **options)
    if gaps := int(table.isna().to_numpy().sum()):
        notice(f"{path}: {gaps} of its {table.size} efforts are missing. As in mizer, they count as 0.")
    return table


def _by_gear(typed: Sequence[str]) -> dict[str, float]:
    efforts: dict[str, float] = {}
    for text in typed:
        pairs = [(gear, _number(value)) for gear, value in _ASSIGNMENT.findall(text)]
        for gear, number in pairs or [("", None)]:
            if number is None or _ASSIGNMENT.sub("", text):
                raise MizerError(f'--effort: "{text}" is not of the form GEAR=NUMBER, as in Otter=0.5.')
            if gear in efforts:
                raise MizerError(f'--effort: gear "{gear}" is given twice. Keep one.')
            efforts[gear] = number
    return efforts


def _number(text: str) -> float | None:
    try:
        return None if "nan" in text.lower() else float(text)
    except ValueError:
        return None
