"""The pieces of a page. Whatever comes from a model passes through `text`."""

from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd

from pymizer_io.errors import printable
from pymizer_io.model.show import html_table
from pymizer_io.plots.drawing.picture import pattern_of
from pymizer_io.plots.drawing.styles import Styles


def text(value: object) -> str:
    return "\n".join(escape(printable(line.expandtabs(1))) for line in str(value).splitlines())


def element(tag: str, *content: str, kind: str = "") -> str:
    """Markup within a tag, of the class `kind`."""
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{''.join(content)}</{tag}>\n"


def bullets(items: Iterable[object]) -> str:
    listed = [element("li", text(item)) for item in items]
    return element("ul", *listed) if listed else ""


def definitions(facts: Mapping[str, str]) -> str:
    return element("dl", *(element("dt", text(k)) + element("dd", text(v)) for k, v in facts.items() if v))


def table(frame: pd.DataFrame) -> str:
    """A table that scrolls sideways on its own when the page is narrow."""
    return f'<div class="scroll" tabindex="0">{html_table(frame)}</div>\n'


def folded(title: str, content: str, is_open: bool = False) -> str:
    return f"<details{' open' if is_open else ''}><summary>{text(title)}</summary>{content}</details>\n"


def key(names: Iterable[str], styles: Styles) -> str:
    """A legend. It is part of the page, not of a picture, so that it wraps and stays in view."""

    def entry(name: str) -> str:
        pattern = pattern_of(styles, name)
        dashes = " ".join(str(1.5 * length) for length in styles.dashes(name)) or "none"
        line = (
            f'<path d="M0 5h22" stroke="{styles.colour(name)}" stroke-width="4" stroke-dasharray="{dashes}"/>'
        )
        hatching = f'<span class="area" style="background:{styles.colour(name)}">{text(pattern * 3)}</span>'
        return element(
            "li",
            f'<svg width="22" height="10" aria-hidden="true">{line}</svg>',
            hatching * bool(pattern),
            text(name),
        )

    return element("ul", *map(entry, dict.fromkeys(names)), kind="key")
