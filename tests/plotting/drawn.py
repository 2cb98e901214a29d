"""Reading back what a plot shows."""

import io
import os
import re
import shutil
import subprocess
from html import unescape

import matplotlib as mpl
import pytest

import pymizer_io as mz

AWKWARD = ["_hidden $x^$", "<script>alert(1)</script> & co", "Tab\tand \x1b[31m $5 or $6"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
needs_browser = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


def title_in_browser(page, *more):
    """The title that the page's scripts leave, which is how they report."""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    flags += " disable-component-update allow-file-access-from-files dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [
        CHROMIUM,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={page.parent / 'profile'}",
    ]
    shown = subprocess.run([*command, *more, page.as_uri()], capture_output=True, text=True, timeout=240)
    return unescape(re.search("<title>(.*?)</title>", shown.stdout)[1])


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
