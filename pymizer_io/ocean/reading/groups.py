"""Which variables of a file are plankton, and of which of FishMIP's groups."""

import re
from collections.abc import Collection, Sequence

from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.ocean.reading.names import all_variables
from pymizer_io.ocean.reading.source import File, attribute
from pymizer_io.ocean.reading.units import Chemistry, is_amount
from pymizer_io.ocean.reading.vertical.levels import Depth

# FishMIP's groups are CMIP6's variables, here with the words of their standard names.
# PCMDI/cmip6-cmor-tables 087fe45, Tables/CMIP6_Omon.json; "diazotrophs" is the spelling in FishMIP's files
# (Fish-MIP/FishMIP_Input_Explorer 40f0467, www/woa_gfdl_var_keys.csv). CMIP6 has no zmacro.
_GROUPS = {
    "phypico": "picophytoplankton",
    "phydiat": "diatoms",
    "phydiaz": "diazotrophic_phytoplankton diazotrophs",
    "phymisc": "miscellaneous_phytoplankton",
    "phycalc": "calcareous_phytoplankton",
    "zmicro": "microzooplankton",
    "zmeso": "mesozooplankton",
    "zmisc": "miscellaneous_zooplankton",
    "zmacro": "macrozooplankton",
    "phyc": "phytoplankton",
    "zooc": "zooplankton",
}
# What models call them, in lower case. "+" joins the parts of one group.
# NOAA-GFDL/ocean_BGC 1afaa53, generic_tracers/generic_COBALT.F90: the tracers, and how it makes CMIP6's
# variables of them. nmd is from version 3 (NOAA-CEFI-Regional-Ocean-Modeling/ocean_BGC 873207e).
_COBALT = {"nsm": "phypico", "nlg": "phydiat", "ndi": "phydiaz", "nmd": "phymisc"}
_COBALT |= {"nsmz": "zmicro", "nmdz+nlgz": "zmeso"}
# pmlmodelling/ersem 5179273, testcases/fabm-ersem-26.02-dvm.yaml; the unit, mg C, is in src/pelagic_base.F90.
_ERSEM = {"p1c": "phydiat", "p2c+p4c": "phymisc", "p3c": "phypico", "z4c": "zmeso", "z5c": "zmicro"}
_ERSEM |= {"z6c": "zmisc"}
# FABM-MEDUSA/fabm-medusa eee9093, src/medusa_pelagic.F90.
_MEDUSA = {"phn": "phymisc", "phd": "phydiat", "zmi": "zmicro", "zme": "zmeso"}
# marbl-ecosys/MARBL 2c04fb2, defaults/settings_latest+4p2z.yaml. The standard settings have one zooC.
_MARBL = {"spc": "phypico", "diatc": "phydiat", "diazc": "phydiaz", "coccoc": "phycalc"}
_MARBL |= {"microzooc": "zmicro", "mesozooc": "zmeso"}
# NEMO's cfgs/SHARED/field_def_nemo-pisces.xml (MetOffice/gosi-gitlab-mirror 2bc5a95). Elsewhere PHY and ZOO
# are totals and PIC need not be plankton, so these count only beside the variable named with each.
_PISCES = {"phy2": "phydiat", "zoo2": "zmeso"}
_PISCES_BESIDE = {"phy": ("phy2", "phymisc"), "zoo": ("zoo2", "zmicro"), "pic": ("phy2", "phypico")}
# Plain words, which are no model's own.
_WORDS = {
    "phypico": "sphy smallphytoplankton",
    "phydiat": "diat diatom",
    "phydiaz": "diaz diazotroph",
    "phymisc": "dinoflagellates+nanophytoplankton",
    "zmicro": "microzoo smallzooplankton",
    "zmeso": "mesozoo",
    "zmacro": "macrozoo",
    "phyc": "phy phyto",
    "zooc": "zoo",
}
_NAMES = {
    name: group for group in _GROUPS for name in f"{group} {_GROUPS[group]} {_WORDS.get(group, '')}".split()
}
_NAMES |= _COBALT | _ERSEM | _MEDUSA | _MARBL | _PISCES
# Where the source does not say that the variable is the group: what it does say.
_NEAREST = dict.fromkeys(("spc", "sphy", "smallphytoplankton"), "small phytoplankton of no stated size")
_NEAREST |= {"nlg": "large phytoplankton, diatoms or not", "nmd": "medium phytoplankton, diatoms or not"}
_NEAREST |= {"smallzooplankton": "small zooplankton of no stated size"}
_LIVING = r"plankton|diatom|diazotroph|flagellate|coccolith|copepod|ciliate|cyanobact|krill|^phy|^zoo"


def _plain(name: str) -> str:
    return re.sub(r"[-_]?(vint|os)$|_(?=c$)", "", name.lower())


def _parts(name: str) -> tuple[str, list[str]] | None:
    """The group of a model's variable, and all the variables that make it up in that model."""
    return next(
        ((group, key.split("+")) for key, group in _NAMES.items() if _plain(name) in key.split("+")), None
    )


def plankton_group(name: str, standard_name: str = "", beside: Collection[object] = ()) -> str | None:
    """FishMIP's name for the group that a variable holds. `beside` names the other variables."""
    partner, group = _PISCES_BESIDE.get(_plain(name), (None, None))
    if partner in [_plain(str(other)) for other in beside]:
        return group
    if known := _parts(name):
        return known[0]
    match = re.fullmatch(r"(?:mole|mass)_\w+?_of_(\w+)_expressed_as_(carbon|nitrogen)\w*", standard_name)
    return next((group for group, words in _GROUPS.items() if match and match[1] in words.split()), None)


def chemistry_of(name: str) -> Chemistry:
    """Both of these count nitrogen, and their units need not say so. The sources are those of the names."""
    if _plain(name) in "+".join(_COBALT).split("+"):
        return Chemistry("nitrogen", 106 / 16, "COBALT's ratio", 1035.0)  # c_2_n and RHO_0
    if _plain(name) in _MEDUSA:  # xthetazmi and xthetazme; xthetapn and xthetapd
        return Chemistry("nitrogen", 5.625 if _plain(name).startswith("z") else 6.625, "MEDUSA's ratio")
    return Chemistry()


def find_plankton(files: Sequence[File], depth: Depth | None) -> list[str]:
    """Each group once: its depth integral, unless a depth is asked for and levels are there."""
    variables = all_variables(files)
    groups: dict[str, list[str]] = {}
    for name, (_, variable) in variables.items():
        group = plankton_group(name, attribute(variable, "standard_name"), variables)
        if group:
            groups.setdefault(group, []).append(name)
    if not groups:
        raise MizerError(
            f"{files[0].label}: no variable is known as plankton. Name them with variable=; "
            f"there are {quoted(variables) or 'none'}."
        )

    def rank(name: str) -> tuple[int, ...]:
        variable = variables[name][1]
        carbon = not chemistry_of(name).substance and "nitrogen" not in attribute(variable, "standard_name")
        integral = name.lower().endswith("vint")
        return integral == (depth is None), variable.ndim, _plain(name) in _GROUPS, carbon

    chosen = []
    for group, names in groups.items():
        best = [name for name in names if rank(name) == max(map(rank, names))]
        _, parts = _parts(best[0]) or (group, [])
        plain = set(map(_plain, best))
        if len(best) > 1 and (len(plain) < len(best) or not plain <= set(parts)):
            raise MizerError(
                f"{files[0].label}: {quoted(best)} are all {group}. Name those to read with variable=; any "
                "of one group are added together."
            )
        if absent := [part for part in parts if part not in plain]:
            notice(f"{files[0].label} has no {quoted(absent)}, so {quoted(best)} alone is {group}.")
        for name in (name for name in best if _plain(name) in _NEAREST):
            notice(f'{files[0].label}: "{name}" is {_NEAREST[_plain(name)]}, and was taken as {group}.')
        chosen += best
    _warn_of_others(files, chosen, [name for names in groups.values() for name in names])
    return chosen


def _warn_of_others(files: Sequence[File], chosen: list[str], known: list[str]) -> None:
    """Amounts that are described as plankton, and are not the known groups again in other elements."""
    variables = {name: each for name, (_, each) in all_variables(files).items()}

    def words(name: str) -> str:
        about = (attribute(variables[name], key) for key in ("standard_name", "long_name", "units"))
        return " ".join([name, *about, chemistry_of(name).substance]).lower().replace("_", " ")

    nitrogen, again = r"nitrogen|\bn\b|moln", r"phosph|silic|iron|chl|calci|caco3|\b(p|si|fe)\b"
    again += "" if any(re.search(nitrogen, words(name)) for name in chosen) else f"|{nitrogen}"
    others = [
        name
        for name, each in variables.items()
        if name not in known and re.search(_LIVING, words(name)) and not re.search(again, words(name))
        if is_amount(attribute(each, "units"))
    ]
    if others:
        warn(
            f"{files[0].label}: {quoted(others)} may be plankton too, but of no known group, and was not "
            "read. To use it, name all that you want with variable=."
        )
