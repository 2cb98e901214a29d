"""Builds the manual as a site: sphinx-build -W -c docs/site . build/site

The sources are the repository's own Markdown, so that the same links work in both.
"""

import shutil
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

project = html_title = "pymizer-io"
root_doc = "README"
include_patterns = ["*.md", "docs/**"]
exclude_patterns = [".*", "build", "docs/site"]
source_suffix = {".md": "markdown"}

extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # what is quoted is mostly meant to be typed

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = html_css_files = ["style.css"]
html_copy_source = html_show_copyright = html_use_index = False


def _add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += "\n" + (Path(__file__).parent / "contents.md").read_text("utf-8")


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def _as_mathml(page: HTML5Translator, node: nodes.Element) -> None:
    """Browsers draw MathML with no script, so the site needs no network."""
    page.body.append(convert(node.astext(), display="inline" if isinstance(node, nodes.math) else "block"))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_as_mathml, None), (_as_mathml, None))
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _add_index)
