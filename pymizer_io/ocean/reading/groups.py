"""Which variables of a file are plankton, and of which of FishMIP's groups."""

import re
from collections.abc import Collection, Sequence

from pymizer_io.errors import MizerError, quoted
from pymizer_io.ocean.reading.names import all_variables
from pymizer_io.ocean.reading.source import File, attribute
from pymizer_io.ocean.reading.vertical.levels import Depth

# For each group: the word in its CF standard name, and what models call it. "+" joins the parts of one group.
_PLANKTON = {
    "phypico": ("picophytoplankton", "spc sphy nsm smallphytoplankton picophytoplankton p3c"),
    "phydiat": ("diatoms", "diatc diat diatom diatoms phy2 nlg p1c phd"),
    "phydiaz": ("diazotrophs", "diazc diaz diazotroph diazotrophs ndi"),
    "phymisc": ("miscellaneous_phytoplankton", "dinoflagellates+nanophytoplankton p2c+p4c phn nmd"),
    "phycalc": ("calcareous_phytoplankton", "coccoc"),
    "zmicro": ("microzooplankton", "microzoo microzooc microzooplankton nsmz smallzooplankton z5c zmi"),
    "zmeso": ("mesozooplankton", "mesozoo mesozooc mesozooplankton zoo2 z4c zme nmdz+nlgz"),
    "zmacro": ("macrozooplankton", "macrozoo macrozooplankton"),
    "phyc": ("phytoplankton", "phy phyto phytoplankton"),
    "zooc": ("zooplankton", "zoo zooplankton"),
}
# In PISCES these are no totals, but the smaller of two classes.
_SMALLER = {"phy": "phymisc", "zoo": "zmicro"}
# COBALT and MEDUSA count nitrogen, and their units need not say so.
_IN_NITROGEN = ("nsm", "nmd", "nlg", "ndi", "nsmz", "nmdz", "nlgz", "phn", "phd", "zmi", "zme")


def _plain(name: str) -> str:
    return re.sub(r"[-_]?(vint|os)$|_(?=c$)", "", name.lower())


def _parts(name: str) -> tuple[str, list[str]] | None:
    """The group of a model's variable, and all the variables that make it up in that model."""
    for group, (_, common) in _PLANKTON.items():
        for parts in (group, *common.split()):
            if _plain(name) in parts.split("+"):
                return group, parts.split("+")
    return None


def plankton_group(name: str, standard_name: str = "", beside: Collection[object] = ()) -> str | None:
    """FishMIP's name for the group that a variable holds. `beside` names the other variables."""
    if _plain(name) in _SMALLER and f"{_plain(name)}2" in (_plain(str(other)) for other in beside):
        return _SMALLER[_plain(name)]
    if known := _parts(name):
        return known[0]
    match = re.fullmatch(r"(?:mole|mass)_\w+?_of_(\w+)_expressed_as_(carbon|nitrogen)\w*", standard_name)
    return next((group for group, (word, _) in _PLANKTON.items() if match and match[1] == word), None)


def usual_substance(name: str) -> str:
    return "nitrogen" if _plain(name) in _IN_NITROGEN else ""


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
        carbon = not usual_substance(name) and "nitrogen" not in attribute(variable, "standard_name")
        integral = name.lower().endswith("vint")
        return integral == (depth is None), variable.ndim, _plain(name) in _PLANKTON, carbon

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
        chosen += best
    return chosen
