"""What the ISIMIP3 protocol lays down for the marine fisheries sector: variables, file names and grids."""

import re
from dataclasses import dataclass

import numpy as np

from pymizer_io.errors import MizerError


@dataclass(frozen=True)
class Variable:
    long_name: str
    source: str  # the variable of the results that it sums
    pelagic: bool | None = None  # which species it counts, if not all
    lengths: tuple[float, float] | None = None


def _variables() -> dict[str, Variable]:
    found = {
        "tcb": Variable("Total Consumer Biomass Density", "biomass"),
        "tcblog10": Variable("Total Consumer Biomass Density in log10 Weight Bins", "biomass_by_weight"),
        "tc": Variable("Total Catch (all commercial functional groups / size classes)", "catch"),
        # Only in FishMIP's own protocol (Fish-MIP/FishMIP2.0_TrackA_ISIMIP3a 43648e1, README.md, Table 9).
        "tic": Variable(
            "Total Industrial Catch Density (all commercial functional groups / size classes)",
            "catch_by_gear",
        ),
        "tclog10": Variable("Total Catch in log10 Weight Bins", "catch_by_weight"),
    }
    classes = {
        "30cm": ("Small {}s <30cm", (0.0, 30.0)),
        "30to90cm": ("Medium {}s >=30cm and <90cm", (30.0, 90.0)),
        "90cm": ("Large {}s >=90cm", (90.0, np.inf)),
    }
    for source, total in (("biomass", "Biomass Density"), ("catch", "Catch")):
        for habitat in ("Pelagic", "Demersal"):
            s, h, pelagic = source[0], habitat[0].lower(), habitat == "Pelagic"
            found[f"t{h}{s}"] = Variable(f"Total {habitat} {total}", source, pelagic)
            for suffix, (words, lengths) in classes.items():
                long_name = f"{source.capitalize()} Density of {words.format(habitat)}"
                found[f"{s}{h}{suffix}"] = Variable(long_name, source, pelagic, lengths)
    return found


VARIABLES = _variables()
MANDATORY = ("tcb", "tcblog10", "tpb", "tdb", "tc", "tic", "tclog10", "tpc", "tdc")  # the same table
BINS = {"standard_name": "log10_weight_bins", "long_name": "log10 Weight Bins", "units": "-", "axis": "Z"}
_CONTACT = r"[^<>,;@]+ <[^<>@\s]+@[^<>@\s]+\.[^<>@\s]+>"


@dataclass(frozen=True)
class Experiment:
    """The parts of a file's name. Only ISIMIP3b has a bias adjustment."""

    model: str
    forcing: str
    bias_adjustment: str | None
    climate: str
    soc: str
    sens: str
    region: str

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            more = {"model": "+.", "sens": "+"}.get(name, "")
            if value is None and name == "bias_adjustment":
                continue
            if not isinstance(value, str) or not re.fullmatch(f"[a-z0-9][a-z0-9{more}-]*", value):
                raise MizerError(
                    f"{name}={value!r} cannot be part of an ISIMIP file name. Give the protocol's specifier, "
                    "in lower-case letters, digits and hyphens."
                )
        in_3b = re.fullmatch(r"picontrol|historical|hist-nat|ssp.*", self.climate)
        in_3a = self.climate in ("obsclim", "ctrlclim", "spinclim", "transclim")
        if in_3a if self.bias_adjustment else in_3b:
            raise MizerError(
                f'The climate "{self.climate}" belongs to ISIMIP3{"a" if in_3a else "b"}, whose file names '
                + ("have no bias adjustment. Leave it out." if in_3a else 'need bias_adjustment="nobasd".')
            )

    def origin(self, first: int) -> int:
        """The year from which a file that starts in `first` counts time. FishMIP's spin-up has its own."""
        return 1601 if self.bias_adjustment else 1841 if first < 1901 else 1901

    @property
    def degrees(self) -> float:
        """The size of a cell of the global grid."""
        return 0.25 if self.forcing == "gfdl-mom6-cobalt2" and "60arcmin" not in self.sens else 1.0

    def file_name(self, variable: str, first: int, last: int) -> str:
        parts = [self.model, self.forcing, self.bias_adjustment, self.climate, self.soc, self.sens]
        return "_".join([*filter(None, parts), variable, self.region, f"monthly_{first:04d}_{last:04d}.nc"])


def checked_contact(contact: object) -> str:
    if not isinstance(contact, str) or not re.fullmatch(f"{_CONTACT}(, ?{_CONTACT})*", contact.strip()):
        raise MizerError(f'contact={contact!r} must read "Name <address>", with commas between several.')
    return contact.strip()
