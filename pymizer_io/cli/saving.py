"""What `run`, `convert` and `build` write: the model or run itself, and its summary as a tidy table."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pymizer_io as mz
from pymizer_io.cli.inputs import without_effect
from pymizer_io.cli.outfiles import MODEL_SUFFIXES, check_outputs
from pymizer_io.cli.printing import tell
from pymizer_io.errors import MissingFunctionError, MizerError, warn

_ONLY_TABLES = (".csv", ".tsv", ".xlsx")
_R_SUFFIXES = (".rds", ".rda", ".RData")


@dataclass(frozen=True)
class Outputs:
    """The files that a command was asked for. An `output` with a table's suffix gets the summary."""

    output: Path | None
    summary: Path | None = None
    mizer_version: str | None = None

    @property
    def _whole(self) -> Path | None:
        return None if self.output is None or self.output.suffix.lower() in _ONLY_TABLES else self.output

    def check(self, force: bool, inputs: Iterable[Path | None]) -> None:
        """Refuse now what would otherwise be refused after the work."""
        inputs = list(inputs)
        check_outputs(self.summary, force=force, inputs=inputs, suffixes=_ONLY_TABLES + _R_SUFFIXES)
        check_outputs(self.output, force=force, inputs=inputs, suffixes=MODEL_SUFFIXES + _ONLY_TABLES)
        check_outputs(self.output, self.summary, force=force)
        if not (self.output or self.summary):
            without_effect("no file is written", force=force)
        if self.mizer_version is not None and (self._whole is None or self._whole.suffix.lower() == ".nc"):
            raise MizerError("--mizer-version applies to a model or run written as .rds, .rda or .RData.")

    def rehearse(self, params: Any) -> None:
        """Refuse a model that the version asked for cannot hold, before a long run of it is lost."""
        if self._whole and self.mizer_version:
            from pymizer_io.storage.r_objects import to_r_object

            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                to_r_object(params, mizer_version=self.mizer_version)

    def write(self, subject: Any) -> None:
        if self._whole:
            mz.write(subject, self._whole, mizer_version=self.mizer_version)
            tell(f"Wrote the {'run' if isinstance(subject, mz.MizerSim) else 'model'} to {self._whole}")
        for path in (None if self._whole else self.output, self.summary):
            if path:
                mz.write_table(totals(subject), path)
                tell(f"Wrote the summary to {path}")


def totals(subject: Any) -> Any:
    """Biomass and spawning stock (g), numbers and yield (g/year) of each species, at each time of a run."""
    import xarray as xr

    columns = {"biomass": mz.get_biomass(subject), "ssb": mz.get_ssb(subject), "n": mz.get_n(subject)}
    try:
        columns["yield"] = mz.get_yield(subject)
    except MissingFunctionError as error:
        warn(f"The yield is left out. {error}")
    return xr.Dataset(columns)
