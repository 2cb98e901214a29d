"""Plankton in the names and units of particular biogeochemical models."""

import numpy as np
import pytest

import pymizer_io as mz
from ocean.models import tracers
from ocean.seas import surface

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
CARBON, NITROGEN = 12.011, 12.011 * 106 / 16


@pytest.fixture
def groups(read):
    def groups(sea, *place, **options):
        found = read(sea, *place or (10, 10), reader=mz.ocean.read_plankton, **options)
        totals = {}
        for each in found.values():
            totals[each.group] = totals.get(each.group, 0) + each.values[0]
        return totals

    return groups


@pytest.mark.parametrize(
    ("units", "names", "grams", "expected"),
    [
        ("mg C/m^3", "P1_c P2_c P3_c P4_c Z4_c Z5_c", 1e-3, "phydiat phymisc phypico phymisc zmeso zmicro"),
        ("mg C/m^3", "P1c P3c Z4c Z5c", 1e-3, "phydiat phypico zmeso zmicro"),
        ("mmol-N/m3", "PHN PHD", 1e-3 * NITROGEN, "phymisc phydiat"),
        ("mmol/m3", "ZMI ZME", 1e-3 * CARBON * 5.625, "zmicro zmeso"),
        ("mmol/m3", "PIC PHY2", 1e-3 * CARBON, "phypico phydiat"),
        ("mmol/m3", "PIC zooc", 1e-3 * CARBON, "zooc"),
        ("mg C/m^3", "Z6_c", 1e-3, "zmisc"),
        ("mmol/m^3", "spC coccoC microzooC mesozooC", 1e-3 * CARBON, "phypico phycalc zmicro zmeso"),
        ("mmol/m3", "PHY PHY2 ZOO ZOO2", 1e-3 * CARBON, "phymisc phydiat zmicro zmeso"),
        ("molC/L", "PHY PHY2 ZOO ZOO2", 1e3 * CARBON, "phymisc phydiat zmicro zmeso"),
        (
            "mol/kg",
            "nsm nlg ndi nsmz nmdz nlgz",
            1035 * NITROGEN,
            "phypico phydiat phydiaz zmicro zmeso zmeso",
        ),
        ("mMol N m-3", "PHYTO ZOO", 1e-3 * NITROGEN, "phyc zooc"),
        ("kmol P m-3", "phy zoo", 1e3 * 106 * CARBON, "phyc zooc"),
    ],
)
def test_names_and_units(groups, units, names, grams, expected):
    expected = expected.split()
    wanted = {group: 100 * grams * expected.count(group) for group in expected}
    assert groups(tracers(units, *names.split())) == pytest.approx(wanted)


def test_a_group_that_is_given_twice_counts_once(groups):
    about = "mole_concentration_of_diatoms_expressed_as_{}_in_sea_water"
    carbon, nitrogen = ({"standard_name": about.format(each)} for each in ("carbon", "nitrogen"))
    for sea in (tracers("mol m-3", "phydiat", "nlg"), tracers("mol m-3", a=carbon, b=nitrogen)):
        assert groups(sea) == pytest.approx({"phydiat": 100 * CARBON})
    with pytest.raises(mz.MizerError, match='"a", "b" are all phydiat'):
        groups(tracers("mol m-3", a=carbon, b=carbon))


def test_what_is_weighed_is_read_from_whole_words(groups):
    assert groups(tracers("g m-3", diat={"long_name": "marine environment diatom carbon"})) == {
        "phydiat": 100
    }
    with pytest.raises(mz.MizerError, match="chlorophyll"):
        groups(tracers("mg m-3", diat={"long_name": "Diatom Chl"}))


def test_an_integral_that_is_called_a_concentration(groups):
    with pytest.raises(mz.MizerError, match="named as a depth integral"):
        groups(surface(name="zmeso-vint", units="mol m-3"))


def test_zeros_are_land_only_where_every_group_has_them(groups):
    sea = tracers("g C m-3", "phydiat", "phydiaz")
    sea.phydiat[..., 0] = sea.phydiaz[..., :2] = sea.phydiat[:, 2] = sea.phydiaz[:, 2] = 0
    assert groups(sea, (0, 60)) == pytest.approx({"phydiat": 40, "phydiaz": 40 * 2 / 3})
    assert groups(sea, 10, -10, depth="bottom") == {"phydiat": 1, "phydiaz": 0}
    with pytest.raises(mz.MizerError, match="on land"):
        groups(sea, 10, -30)
    assert groups(sea, (0, 60), missing_value=np.nan)["phydiat"] == pytest.approx(30)


@pytest.mark.parametrize("fill", [-9, -999, 9999, 99999, 1e10, 1e15])
def test_undeclared_fills(groups, fill):
    sea = tracers("g C m-3", "zmeso")
    sea.zmeso[..., 0] = fill
    assert groups(sea, (0, 60)) == pytest.approx({"zmeso": 100})


def test_the_fit_names_what_it_leaves_out(read):
    sea = tracers("mg C/m^3", "P1_c", "P2_c", "P3_c", "Z4_c", "Z5_c")
    plankton = read(sea, 10, 10, reader=mz.ocean.read_plankton)
    with pytest.warns(mz.MizerWarning, match='leave out "P2_c"'):
        mz.ocean.fit_plankton(plankton, area=1)
    with pytest.raises(mz.MizerError, match='no group "phypico"'):
        mz.ocean.fit_plankton(plankton.drop_vars("P3_c"), area=1)


@pytest.mark.parametrize("word", ["diazotrophic_phytoplankton", "diazotrophs"])
def test_both_standard_names_of_diazotrophs(groups, word):
    about = {"standard_name": f"mole_concentration_of_{word}_expressed_as_carbon_in_sea_water"}
    assert groups(tracers("g m-3", a=about)) == {"phydiaz": 100}


def test_plankton_of_no_known_group_is_named(groups):
    others = {
        "cil": "Ciliate carbon",
        "P1_n": "diatoms nitrogen",
        "P1_s": "diatoms silicate",
        "R6_c": "detritus",
    }
    sea = tracers("mmol/m3", "P1_c", **{name: {"long_name": words} for name, words in others.items()})
    sea["growth"] = sea.P1_c.assign_attrs(long_name="diatom growth", units="mg C/m^3/d")
    with pytest.warns(mz.MizerWarning, match=': "cil" may be plankton'):
        assert list(groups(sea)) == ["phydiat"]
    with pytest.warns(mz.MizerWarning, match=': "x" may be plankton'):
        groups(tracers("mol/kg", "nsm", x={"long_name": "Gelatinous zooplankton nitrogen"}))


@pytest.mark.parametrize(
    ("name", "said"),
    [("nmdz", 'no "nlgz", so "nmdz" alone is zmeso'), ("nlg", "diatoms or not, and was taken as phydiat")],
)
def test_a_group_that_is_only_nearly_fishmips_is_reported(groups, name, said):
    with pytest.warns(mz.MizerNotice, match=said):
        groups(tracers("mol/kg", name))
