"""Regions in shapefiles and GeoJSON."""

import io
import json
import re
import struct
import zipfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pymizer_io.errors import MizerError, cause_of, import_extra, notice, suggestion
from pymizer_io.paths import PathLike, require_path
from pymizer_io.tables.names import loosely
from pymizer_io.tables.size import read_limited


def read_region(path: PathLike, name: str | None = None) -> dict[str, Any]:
    """Read a region, for the readers' `polygon`, from a shapefile (.shp, or a .zip of one) or GeoJSON.

    `name` chooses the shapes that have it in any of their fields, whatever its case and punctuation.
    Without it, the region is all of the file's shapes. Positions must be in degrees.
    """
    file = require_path(path)
    try:
        if file.suffix.lower() in (".shp", ".zip"):
            features = _in_shapefile(file)
        else:
            whole = json.loads(file.read_text(encoding="utf-8-sig"))
            features = whole["features"] if whole["type"] == "FeatureCollection" else [whole]
        names = [[str(text) for text in (each.get("properties") or {}).values()] for each in features]
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        struct.error,
        zipfile.BadZipFile,
    ) as error:
        raise MizerError(
            f"{path}: this cannot be read as a region ({cause_of(error)}). Give GeoJSON or a shapefile."
        ) from error
    if name is not None:
        features = [
            each for each, own in zip(features, names, strict=True) if _plain(name) in map(_plain, own)
        ]
        if not features:
            raise MizerError(
                f'{path} has no region "{name}". {suggestion(name, [n for own in names for n in own])}'
            )
    elif len(set(map(tuple, names))) > 1:
        notice(f"{path}: its {len(features)} shapes were taken as one region. Choose one with read_region.")
    return {"type": "FeatureCollection", "features": features}


def _plain(name: object) -> str:
    """FishMIP's file names drop apostrophes."""
    return loosely(str(name).replace("'", ""))


def _in_shapefile(file: Path) -> list[dict[str, Any]]:
    shapefile = import_extra("shapefile", "ocean", "Reading a shapefile")
    with ExitStack() as stack:
        paths: list[Any] = [each for each in file.parent.iterdir() if each.stem == file.stem]
        if file.suffix.lower() == ".zip":
            archive = stack.enter_context(zipfile.ZipFile(file))
            paths = [zipfile.Path(archive, each) for each in archive.namelist() if "__MACOSX" not in each]
        if (count := sum(each.suffix.lower() == ".shp" for each in paths)) != 1:
            raise ValueError(f"it holds {count} shapefiles" if file.exists() else "there is no such file")
        parts = {
            each.suffix.lower()[1:]: read_limited(stack.enter_context(each.open("rb")), str(file))
            for each in paths
            if each.suffix.lower() in (".shp", ".shx", ".dbf", ".prj", ".cpg")
        }
    if re.match(rb"\W*PROJ", parts.pop("prj", b"")):
        raise MizerError(f"{file} is in a map projection. Save it in longitude and latitude (EPSG:4326).")
    encoding = parts.pop("cpg", b"").decode().strip() or "utf-8"
    try:
        streams = {kind: io.BytesIO(data) for kind, data in parts.items()}
        with shapefile.Reader(**streams, encoding=encoding, encodingErrors="replace") as reader:
            fields = [each.as_dict() for each in reader.records()] if "dbf" in parts else [{}] * len(reader)
            return [
                {"type": "Feature", "geometry": shape.__geo_interface__, "properties": own}
                for shape, own in zip(reader.shapes(), fields, strict=True)
                if shape.points
            ]
    except shapefile.ShapefileException as error:
        raise ValueError(str(error)) from error
