"""Which extensions a model has."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pymizer_io.errors import MizerError, listed
from pymizer_io.model.internals import cache_of, classes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.model.versions import version_numbers
from pymizer_io.simulation import registry
from pymizer_io.simulation.extending.declaration import Declaration, Extension

_SLOT_JOBS = ("other_dynamics", "other_encounter", "other_mort")


class Recognised(NamedTuple):
    declarations: dict[str, Declaration]  # by extension, outermost first
    doubts: dict[str, str]  # why an extension would not take the model


def recorded_extensions(params: MizerParams) -> dict[str, str]:
    """Return the extensions that a model records, outermost first, each with its version or else ""."""
    record = dict.fromkeys(classes_of(params)) | params.raw.extensions
    versions = {name: it.get("version") if isinstance(it, Mapping) else None for name, it in record.items()}
    return {name: version if isinstance(version, str) else "" for name, version in versions.items()}


def jobs_of(params: MizerParams) -> Iterator[tuple[str, str]]:
    """Each job for which the model names a function, with that name."""
    yield from params.raw.rates_funcs.items()
    yield "resource_dynamics", params.raw.resource_dynamics
    yield from ((job, name) for job in _SLOT_JOBS for name in getattr(params.raw, job).values())


def declarations_of(params: MizerParams) -> dict[str, Declaration]:
    return recognised(params).declarations


def recognised(params: MizerParams) -> Recognised:
    """Every extension's answer. Those that come with this package are not even loaded for a plain model."""
    raw = params.raw
    is_plain = not (raw.other_params or raw.extensions or classes_of(params))
    is_plain = is_plain and all(registry.is_stock(name) for _, name in jobs_of(params))
    extensions = registry.extensions(installed=not is_plain)
    asked, found = cache_of(params).get("extensions", ([], Recognised({}, {})))
    if asked != extensions:
        cache_of(params)["extensions"] = extensions, (found := _ask(params, extensions))
    return found


def _ask(params: MizerParams, extensions: list[Extension]) -> Recognised:
    found, record = Recognised({}, {}), recorded_extensions(params)
    order = {name: place for place, name in enumerate(record)}
    for extension in sorted(extensions, key=lambda each: order.get(each.name, len(order))):
        try:
            _check_version(extension, record.get(extension.name, ""))
            declaration = extension.recognise(params)
        except MizerError as error:
            found.doubts[extension.name] = str(error)
            continue
        if declaration is not None:
            found.declarations[extension.name] = _checked(extension.name, declaration)
    for job, function in jobs_of(params):
        rivals = [name for name, it in found.declarations.items() if function in it.functions.get(job, ())]
        chosen = [name for name in rivals if name in record]
        for name in rivals if len(rivals) > 1 else ():
            if chosen != [name]:
                del found.declarations[name]
                found.doubts[name] = (
                    f'"{function}" could be that of {" or ".join(rivals)}. Record the one that is meant, as '
                    f'in params.replace(extensions={{"{name}": "{name}"}}).'
                )
    return found


def _check_version(extension: Extension, version: str) -> None:
    numbers, known = version_numbers(version), [version_numbers(each) for each in extension.versions]
    if numbers and known and not any(numbers[: len(each)] == each for each in known):
        raise MizerError(
            f"The model records version {version}, whose formulas may differ from those known here "
            f"({listed(extension.versions)}). If they do not, record one of those in params.extensions."
        )


def _checked(name: str, declaration: object) -> Declaration:
    if not isinstance(declaration, Declaration):
        raise MizerError(f"{name}: recognise() must return a Declaration or None, not {declaration!r:.80}.")
    for rate in (*declaration.rates, *declaration.over_named, *declaration.rate_dims):
        registry.check_rate_name(rate, [each for each in STOCK_RATES_FUNCS if each != "Rates"], f"{name}: ")
    for job in {*declaration.functions, *declaration.replaces} - {job for job, _ in declaration.calls}:
        registry.check_rate_name(job, [*STOCK_RATES_FUNCS, "resource_dynamics", *_SLOT_JOBS], f"{name}: ")
    return declaration
