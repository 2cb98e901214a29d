"""Plain R data frames, in .rds files and workspaces, through pyreadr."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pymizer_io.errors import MizerError, import_extra


def read_frames(path: Path, source: str) -> dict[str, pd.DataFrame]:
    pyreadr = import_extra("pyreadr", "tables", f"{source}: reading an R data frame")
    try:
        return {name or "": frame for name, frame in pyreadr.read_r(str(path)).items()}
    except Exception as error:
        raise MizerError(f"{source}: this is not a readable R data frame ({error}).") from error


def write_frames(frames: Mapping[str, pd.DataFrame], path: Path, target: str, workspace: bool) -> None:
    pyreadr = import_extra("pyreadr", "tables", f"{target}: writing an R data frame")
    ((name, frame),) = frames.items()
    if workspace:
        pyreadr.write_rdata(str(path), frame, df_name=name)
    else:
        pyreadr.write_rds(str(path), frame)
