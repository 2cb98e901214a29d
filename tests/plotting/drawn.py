"""Reading back what a plot shows."""

import io
import re
from html import unescape

import matplotlib as mpl

import pymizer_io as mz

AWKWARD = ["_hidden $x^$", "<script>alert(1)</script> & co", "Tab\tand \x1b[31m $5 or $6"]


def lines(ax):
    """The named lines, as arrays of (x, y). Of two with one name, the last."""
    return {
        line.get_label(): line.get_xydata() for line in ax.lines if not line.get_label().startswith("_child")
    }


def line(ax, name):
    return next(each for each in ax.lines if each.get_label() == name)


def legend(ax):
    (found,) = [each.get_legend() for each in ax.figure.axes if each.get_legend()]
    return [text.get_text() for text in found.get_texts() if text.get_text()]


def rendered(ax):
    """Every piece of text in the finished picture."""
    picture = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture, format="svg")
    return [unescape(text) for text in re.findall(r">([^<>]+)</text>", picture.getvalue())]


def renamed(params, names):
    """The model with other names for its species."""
    new = dict(zip(params.species, names, strict=True))
    tables = {}
    for slot in ("species_params", "given_species_params", "gear_params"):
        table = getattr(params, slot)
        tables[slot] = table.assign(species=table["species"].map(new)).rename(index=new)
    colours = {new.get(name, name): colour for name, colour in mz.get_colours(params).items()}
    return params.replace(**tables, linecolour=colours)


def with_columns(params, **columns):
    return params.replace(species_params=params.species_params.assign(**columns))
