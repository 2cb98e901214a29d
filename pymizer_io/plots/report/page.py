"""The whole page: which objects it covers, and the order of its parts."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import metadata, resources
from pathlib import Path

import pandas as pd

from pymizer_io.atomic import replacing
from pymizer_io.errors import MissingFunctionError, MizerError, MizerNotice, MizerWarning, notice
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject
from pymizer_io.paths import PathLike, same_file
from pymizer_io.plots.drawing import canvas
from pymizer_io.plots.report import about, markup
from pymizer_io.plots.report.figures import Gallery
from pymizer_io.plots.report.markup import element, text
from pymizer_io.storage.files import list_objects, read
from pymizer_io.validation import Validation, validate

_MOST_OBJECTS = 8  # a list of a hundred runs would make a page that nobody could send
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@dataclass
class _Part:
    """One model or run on the page, or the reason why it did not open."""

    name: str
    subject: Subject | None = None
    notes: list[str] = field(default_factory=list)


def write_report(
    source: Subject | PathLike, path: PathLike, name: str | None = None, validation: Validation | bool = True
) -> None:
    """Write one HTML page, which needs no other file, with a model's facts, plots and validation.

    `source` is a model, a run or a file. Of a file, the page covers the object `name`, or else its first
    eight models and runs. `validation` is a result of `validate`; or True, to check each run against a rerun
    of it; or False. The page says what could not be shown, and why.
    """
    if not isinstance(validation, Validation | bool):
        raise MizerError(f"validation must be a result of validate(), True or False, not {validation!r:.80}.")
    if not isinstance(path, str | os.PathLike):
        raise MizerError(f"path says where to write the page, and cannot be {path!r:.80}.")
    canvas.library("figure")  # refuse now, or the page would list every plot as not shown
    if isinstance(source, MizerParams | MizerSim):
        file, parts, rest = "", [_Part("", source)], dict[str, str]()
    else:
        parts, rest = _opened(source, name)
        file = Path(source).name
        if same_file(path, source):
            raise MizerError(f"{path}: this is the file to report on. Write the page to another name.")
    if isinstance(validation, Validation) and len(parts) > 1:
        raise MizerError(
            f'{source} holds several models. Say which was validated, as in name="{parts[0].name}".'
        )
    page = _page(file, parts, rest, validation)
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", newline="\n")


@contextmanager
def _noting(notes: list[str]) -> Iterator[None]:
    """Keep our notices and warnings for the page, since its reader will not see the terminal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    notes += [str(each.message) for each in caught if issubclass(each.category, MizerNotice | MizerWarning)]


def _opened(source: PathLike, name: str | None) -> tuple[list[_Part], dict[str, str]]:
    """The file's models and runs, and the class of each object that the page leaves out."""
    objects = list_objects(source)
    models = [key for key, kind in objects.items() if kind in ("MizerParams", "MizerSim")]
    if name is not None or len(models) <= 1:
        part = _Part(name or (models[0] if len(objects) > 1 and models else ""))
        with _noting(part.notes):
            part.subject = read(source, name)
        parts, rest = [part], {} if name else {key: objects[key] for key in objects if key not in models}
    else:
        parts = [_Part(key) for key in models[:_MOST_OBJECTS]]
        rest = {key: kind for key, kind in objects.items() if key not in models[:_MOST_OBJECTS]}
        for part in parts:
            try:
                with _noting(part.notes):
                    part.subject = read(source, part.name)
            except MizerError as error:
                part.notes.append(f"It could not be opened. {error}")
        if len(models) > _MOST_OBJECTS:
            notice(
                f"The page covers the first {_MOST_OBJECTS} of {len(models)} models and runs. "
                f'For another, add name="{models[_MOST_OBJECTS]}".'
            )
    for part in parts:  # the sender's folders are no business of the reader
        part.notes = [note.replace(str(source), Path(source).name) for note in part.notes]
    return parts, rest


def _validation(subject: Subject, validation: Validation | bool) -> str:
    if isinstance(validation, Validation):
        return about.validation(validation)
    if not validation or not isinstance(subject, MizerSim):
        return ""
    try:
        return about.validation(validate(subject))
    except MissingFunctionError:
        return element("p", "Not checked: a rerun needs the functions or extensions named above.")
    except MizerError as error:
        return element("p", text(f"Not checked: {error}"))


def _section(part: _Part, validation: Validation | bool) -> str:
    if part.subject is None:
        return element("div", markup.bullets(part.notes), kind="box lacking")
    subject = part.subject
    at = (
        f"Plots against size show time {subject.raw.time[-1]:g}."
        if isinstance(subject, MizerSim)
        else "All show the initial state."
    )
    with _noting(part.notes):
        introduction = about.introduction(subject)
        sections = {
            "Validation": _validation(subject, validation),
            "Plots": element("p", at, kind="quiet") + Gallery(subject).markup(),
            "Tables": about.tables(subject),
        }
    sections["Notes"] = markup.bullets(dict.fromkeys(part.notes))
    return introduction + "".join(element("h3", title) + body for title, body in sections.items() if body)


def _page(file: str, parts: list[_Part], rest: dict[str, str], validation: Validation | bool) -> str:
    titles = ["" if part.subject is None else about.title_of(part.subject) for part in parts]
    if len(parts) == 1:
        title = titles[0] or file or "A mizer model"
        origin = ", ".join(each for each in (file, parts[0].name) if each and each != title)
        body = [element("p", text(origin), kind="quiet") if origin else "", _section(parts[0], validation)]
    else:
        title = file
        headings = [
            text(f"{part.name}: {own}" if own else part.name) for part, own in zip(parts, titles, strict=True)
        ]
        links = [element("li", f'<a href="#part{i}">{heading}</a>') for i, heading in enumerate(headings)]
        body = [element("nav", element("ul", *links))]
        for i, (heading, part) in enumerate(zip(headings, parts, strict=True)):
            body.append(element("section", f'<h2 id="part{i}">{heading}</h2>', _section(part, validation)))
    if rest:
        others = pd.DataFrame(list(rest.items()), columns=["Object", "Class"])
        body.append(markup.folded("Also in the file, and not shown", markup.table(others)))
    style = resources.files("pymizer_io.plots.report").joinpath("page.css").read_text("ascii")
    head = element(
        "head",
        '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">\n',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n',
        element("title", text(title)),
        element("style", style),
    )
    footer = element("footer", f"Made by pymizer-io {metadata.version('pymizer-io')}.", kind="quiet")
    main = element("main", element("h1", text(title)), *body)
    return f'<!DOCTYPE html>\n<html lang="en">\n{head}{element("body", main, footer)}</html>\n'
