"""The reference pages say what the package and mizer really hold."""

import re
from collections import Counter

import pytest

import pymizer_io as mz
from manual import api_page
from manual.api_page import EXPERIMENTAL, EXPORTS
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.model.versions import release
from pymizer_io.r_names import _OTHERWISE, counterpart
from support import FIXTURES, ROOT, needs_mizer, rscript


@pytest.mark.parametrize("name", api_page.PAGES)
def test_a_written_page_is_current(name):
    current = api_page.PAGES[name]()
    assert (ROOT / "docs" / name).read_text("utf-8") == current, "run: python tests/manual/api_page.py"


def test_no_written_page_is_left_over():
    assert {f"api/{page.name}" for page in (ROOT / "docs" / "api").iterdir()} <= set(api_page.PAGES)


def test_no_public_name_hides_another():
    assert [name for name, count in Counter(mz.__all__).items() if count > 1] == []
    assert not [name for name in mz.__all__ if name not in mz._NAMESPACES and not callable(getattr(mz, name))]


def test_each_export_of_mizer_has_a_function_that_exists_or_a_reason():
    for name in [*EXPORTS, *EXPERIMENTAL, *" ".join(_OTHERWISE).split()]:
        ours = counterpart(name, mz.__all__)
        assert ours, name
        named = re.findall(r"`mz\.([\w.]+)", ours)
        assert named or ours.startswith("None: "), name
        for path in named:
            value = mz
            for part in path.split("."):
                value = getattr(value, part)


@needs_mizer
def test_the_recorded_exports_are_those_of_mizer():
    version, *live = rscript('cat(format(packageVersion("mizer")), getNamespaceExports("mizer"))').split()
    if release(version) != (3, 3):
        pytest.skip(f"mizer {version} is installed, not 3.3")
    assert sorted(name for name in live if not name.startswith(".")) == sorted(EXPORTS)


@pytest.mark.parametrize(
    ("name", "ours"),
    [
        ("getBiomass", "mz.get_biomass"),
        ("getSSB", "mz.get_ssb"),
        ("readParams", "mz.read"),
        ("melt", "none"),
        ("tuneParams", "none; there are no Shiny"),
        ("upgradeTherParams", "mz.ocean.set_forcing"),
    ],
)
def test_an_r_name_is_refused_with_ours(name, ours):
    with pytest.raises(mz.MizerError, match=f"here: {ours}"):
        getattr(mz, name)
    assert not hasattr(mz, name)


def test_any_other_name_is_simply_absent():
    with pytest.raises(AttributeError, match="no attribute 'fish'"):
        mz.fish  # noqa: B018


def test_each_slots_setter_exists():
    assert {slot.setter for slot in PARAMS_SLOTS.values()} - {""} <= {*mz.__all__}


@pytest.mark.parametrize("name", ["shelf_sea", "shelf_sea_run"])
def test_an_example_is_the_model_that_mizer_made(name):
    assert not mz.diff(mz.example(name), mz.read(FIXTURES / f"{name}.rds"))


def test_an_unknown_example_is_refused_with_the_nearest():
    with pytest.raises(mz.MizerError, match='Did you mean "shelf_sea"'):
        mz.example("shelf sea")
