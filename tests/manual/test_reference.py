"""The reference pages say what the package and mizer really hold."""

import re
from collections import Counter

import pytest

import pymizer_io as mz
from manual import api_page
from support import FIXTURES, ROOT, needs_mizer, rscript

EXPORTS = (FIXTURES / "mizer_exports.txt").read_text().split()


def rows():
    page = (ROOT / "docs" / "mizer-functions.md").read_text("utf-8")
    return re.findall(r"^\| `([^`]+)` \| (.+) \|$", page, re.MULTILINE)


def test_the_api_page_is_current():
    assert api_page.PAGE.read_text("utf-8") == api_page.text(), "run: python tests/manual/api_page.py"


def test_no_public_name_hides_another():
    assert [name for name, count in Counter(mz.__all__).items() if count > 1] == []
    assert not [name for name in mz.__all__ if name not in mz._NAMESPACES and not callable(getattr(mz, name))]


def test_each_export_of_mizer_has_one_row():
    assert sorted(name for name, _ in rows()) == sorted(EXPORTS)


def test_each_row_gives_a_function_that_exists_or_a_reason():
    for name, ours in rows():
        named = re.findall(r"`mz\.([\w.]+)", ours)
        assert named or ours.startswith("None: "), name
        for path in named:
            value = mz
            for part in path.split("."):
                value = getattr(value, part)


@needs_mizer
def test_the_recorded_exports_are_those_of_mizer():
    version, *live = rscript('cat(format(packageVersion("mizer")), getNamespaceExports("mizer"))').split()
    if version != "3.2.1":
        pytest.skip(f"mizer {version} is installed, not 3.2.1")
    assert sorted(name for name in live if not name.startswith(".")) == sorted(EXPORTS)
