"""Ocean output in tables, as FishMIP serves it for regions, laid out as a NetCDF file would hold it.

A wide table has lat, lon, area_m2 and a column for each month (kjmurph/Prydz_Bay_mizer 2836075,
02_Preparing_Climate_Forcings.Rmd). A long one has lat, lon, time and vals, with the variable's attributes in
further columns of its first row (Fish-MIP/FishMIP_regions 63568f3, 04_regional_data_extractions.ipynb).
Both name their variable only in the file's name.
"""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.errors import MizerError, import_extra, notice, quoted
from pymizer_io.limits import check_run_memory
from pymizer_io.ocean.calendars import cftime, to_dates, to_years
from pymizer_io.tables.cells import as_text, is_missing, is_number, shown
from pymizer_io.tables.names import loosely
from pymizer_io.tables.numbers import decimal_mark, numbers
from pymizer_io.tables.sources import Options, open_table
from pymizer_io.tables.table import Recogniser, Table, from_frame

SUFFIXES = (".parquet", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".gz")
FROM_TABLE, ASSUMED_UNITS = "from_table", "assumed_units"  # marks in a variable's encoding
_ROLES = {
    "lat": "lat latitude",
    "lon": "lon long longitude",
    "depth": "depth depth_m depth_bin_m lev",
    "area": "area_m2",
    "time": "time date year",
    "month": "month",
    "time_start": "time_start",
    "time_end": "time_end",
    "values": "vals value values",
    "units": "units unit",
}
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# R's read.csv() puts an X before a date in a header, and dots in it.
_DATE = re.compile(
    r"x?(\d{4})[-./_](\d\d?)(?:[-./_](\d\d?)(?:[ t.](\d\d?)[:.](\d\d)(?:[:.](\d\d))?[.0]*z?)?)?"
)
# FishMIP's variables and their units (Fish-MIP/FishMIP2.0_TrackA_ISIMIP3a 43648e1, README.md, Table 6).
_PLANKTON = "phyc|phydiat|phydiaz|phypico|zmicro|zmeso|zooc"
_FISHMIP = {"tos|tob|thetao": "degC", f"({_PLANKTON})-vint": "mol C m-2", _PLANKTON: "mol C m-3"}
_AXES = {"depth": {"units": "m"}, "lat": {"units": "degrees_north"}, "lon": {"units": "degrees_east"}}
_LARGE = 1_000_000  # bytes


def open_large_table(source: Any, kind: str, recognise: Recogniser) -> Table:
    """What `open_table` opens, and parquet. Arrow reads a large, plain CSV many times faster."""
    if isinstance(source, Path) and source.is_file():
        arrow = import_extra("pyarrow", "ocean", "Reading FishMIP's tables")
        if source.suffix.lower() == ".parquet":
            try:
                frame = (
                    import_extra("pyarrow.parquet", "ocean", "Reading parquet").read_table(source).to_pandas()
                )
            except (arrow.ArrowException, OSError) as error:
                raise MizerError(
                    f"{source}: this is not a whole parquet file ({error}). Download it again."
                ) from error
            return from_frame(frame, str(source))
        if source.stat().st_size > _LARGE:
            with suppress(arrow.ArrowException, OSError, UnicodeError):
                plain = import_extra("pyarrow.csv", "ocean", "Reading FishMIP's tables").read_csv(source)
                if sum(map(recognise, plain.column_names)) > 1 and arrow.binary() not in plain.schema.types:
                    return from_frame(plain.to_pandas(), str(source))
    return open_table(source, kind, recognise, Options())


def table_as_dataset(path: Path) -> xr.Dataset:
    table = open_large_table(path, "ocean", lambda text: bool(_role(text) or _date(text)))
    roles = _roles(table)
    dated = [i for i, text in enumerate(table.header) if _date(text)]
    rest = [
        i for i in range(len(table.header)) if i not in (*roles.values(), *dated) and not table.is_unnamed(i)
    ]
    one = dated or ([roles["values"]] if "values" in roles else [])
    several = [] if one else [i for i in rest if not table.is_words(i)]
    if not (one or several) or not table.rows or ("lat" in roles) != ("lon" in roles):
        raise MizerError(
            f"{table.place()}: the columns {quoted(table.header, 6)} are not ocean output. Give lat and "
            "lon, and either a column for each month, such as Jan_1961, or time and vals."
        )
    if "values" not in roles and (unused := [table.header[i] for i in rest if i not in several]):
        notice(f"{table.source}: {quoted(unused)} is not a position, time or value, and was not read.")
    numeric = [roles[name] for name in (*_AXES, "area") if name in roles]
    mark = decimal_mark(table, [*numeric, *one, *several], None)
    data, index = _laid_out(table, roles, dated, mark)
    dims, shape = tuple(index), tuple(data.sizes[dim] for dim in index)

    def spread(columns: list[int]) -> xr.Variable:
        check_run_memory(8.0 * len(columns) * np.prod(shape, dtype=float), f"{table.source}, as a grid,")
        values = np.full((len(columns), np.prod(shape, dtype=int)), np.nan)
        for row, column in zip(values, columns, strict=True):
            row[places] = numbers(table, column, mark)
        return (
            xr.Variable(("time", *dims), values.reshape(-1, *shape))
            if dated
            else xr.Variable(dims, values.reshape(shape))
        )

    places = np.ravel_multi_index(tuple(index.values()), shape) if index else np.zeros(len(table.rows), int)
    for row in np.flatnonzero(pd.Index(places).duplicated())[:1]:
        raise MizerError(
            f"{table.place(int(row))}: this row repeats the place and time of an earlier one. Keep one."
        )
    about = {loosely(table.header[i]): _first(table, i) for i in (*rest, *roles.values())}
    attrs = {key: about[key] for key in ("long_name", "standard_name") if one and about.get(key)}
    attrs |= {"units": _first(table, roles["units"], only=True)} if "units" in roles else {}
    for title, columns in [(_named_in(path), one)] if one else [(table.header[i], [i]) for i in several]:
        name, _, units = title.removesuffix(")").partition(" (") if several else (title, "", "")
        data[name] = _described(spread(columns), name, attrs | ({"units": units} if units else {}))
    if "area" in roles and "lat" in roles:
        cell = tuple(dim for dim in dims if dim in ("lat", "lon", "cell"))
        area = np.full([data.sizes[dim] for dim in cell], np.nan)
        area[tuple(index[dim] for dim in cell)] = numbers(table, roles["area"], mark)
        data.coords["areacello"] = cell, area, {"units": "m2"}
    return data


def _role(text: str) -> str | None:
    return next((role for role, names in _ROLES.items() if loosely(text) in names.split()), None)


def _roles(table: Table) -> dict[str, int]:
    roles: dict[str, int] = {}
    for i, text in enumerate(table.header):
        if (role := _role(text)) and roles.setdefault(role, i) != i:
            raise MizerError(
                f"{table.place()}: {quoted([table.header[roles[role]], text])} are both the {role}. Keep one."
            )
    if not {"time", "lat"} & set(roles) and table.is_unnamed(0):
        roles["time"] = 0  # R's row names
    return roles


def _first(table: Table, column: int, only: bool = False) -> str:
    cells = table.columns[column].dropna().unique() if only else table.columns[column][:1]
    texts = [as_text(cell) for cell in cells if not is_missing(cell)]
    if len(texts) > 1:
        raise MizerError(
            f"{table.source}: its rows are in several units, {quoted(texts)}. Convert them to one."
        )
    return texts[0] if texts else ""


def _named_in(path: Path) -> str:
    stem = path.name.partition(".")[0]
    found = re.search(r"_([^_]+)_\d+arcmin_", stem) or re.search(
        rf"(?<![a-z])({'|'.join(_FISHMIP)})(?![a-z])", stem.lower().replace("_vint", "-vint")
    )
    return found[1] if found else stem


def _described(variable: xr.Variable, name: str, attrs: dict[str, str]) -> xr.Variable:
    usual = next((units for names, units in _FISHMIP.items() if re.fullmatch(names, name)), None)
    variable.attrs, variable.encoding = attrs, {FROM_TABLE: True, ASSUMED_UNITS: usual}
    return variable


def _laid_out(
    table: Table, roles: dict[str, int], dated: list[int], mark: str
) -> tuple[xr.Dataset, dict[str, np.ndarray]]:
    """The coordinates, and each row's place along every dimension that rows differ in."""
    data, index = xr.Dataset(), {}
    if dated and "time" in roles:
        raise MizerError(f"{table.place()}: there are times both along the top and in a column. Keep one.")
    if dated:
        data = _times([table.header[i] for i in dated], table.place())
    elif "time" in roles:
        cells = table.columns[roles["time"]]
        if "month" in roles:
            cells = cells.map(as_text) + "-" + table.columns[roles["month"]].map(as_text)
        index["time"], firsts = pd.factorize(cells, use_na_sentinel=False)
        data = _times(list(firsts), table.source, mark)
        rows = np.unique(index["time"], return_index=True)[1]
        for end in {"time_start", "time_end"} & set(roles):
            data.coords[end] = _times(
                list(table.columns[roles[end]].iloc[rows]), table.source, mark
            ).time.variable
    given = {name: numbers(table, roles[name], mark) for name in _AXES if name in roles}
    for name, values in given.items():
        for row in np.flatnonzero(~(np.abs(values) <= {"lat": 90, "lon": 720}.get(name, 12_000)))[:1]:
            raise MizerError(
                f"{table.place(int(row))}: this row has no possible {name}. Give one, or remove the row."
            )
        axis, index[name] = np.unique(values, return_inverse=True)
        data.coords[name] = name, axis, _AXES[name]
    return (_on_grid(data, index), index) if "lat" in given else (data, index)


def _on_grid(data: xr.Dataset, index: dict[str, np.ndarray]) -> xr.Dataset:
    """Rows and columns of land are absent, so cells get their bounds. Scattered points get one axis."""
    lat, lon = data["lat"].values, data["lon"].values
    steps = [np.diff(axis) for axis in (lat, lon)]
    widths = [min(step, default=min(other, default=np.nan)) for step, other in (steps, steps[::-1])]
    multiples = np.concatenate([step / width for step, width in zip(steps, widths, strict=True)])
    if np.allclose(multiples, np.round(multiples), 0, 0.02) and lat.size * lon.size < 1000 * len(
        index["lat"]
    ):
        for name, width in zip(("lat", "lon"), widths, strict=True) if multiples.size else ():
            data.coords[f"{name}_bnds"] = (name, "bnds"), data[name].values[:, None] + [-width / 2, width / 2]
            data[name].attrs["bounds"] = f"{name}_bnds"
        return data
    cells, index["cell"] = np.unique(index.pop("lat") * len(lon) + index.pop("lon"), return_inverse=True)
    points = {"lat": lat[cells // len(lon)], "lon": lon[cells % len(lon)]}
    return data.drop_vars(points).assign_coords(
        {name: ("cell", points[name], _AXES[name]) for name in points}
    )


def _date(text: str) -> tuple[int, ...] | None:
    """Year and month, and as much of day, hour, minute and second as is given."""
    if found := re.fullmatch(rf"({'|'.join(_MONTHS)})[a-z]*[-_. ]?(\d{{4}})", text.lower()):
        return int(found[2]), _MONTHS.index(found[1]) + 1
    found = _DATE.fullmatch(text.lower().removesuffix("+00:00"))
    return tuple(int(part) for part in found.groups() if part) if found and not is_number(text) else None


def _times(cells: list[Any], where: str, mark: str = ".") -> xr.Dataset:
    """A month or a whole year names its own bounds."""
    texts = [as_text(cell) for cell in cells]
    if all(re.fullmatch(rf"\d{{1,4}}([{mark}]\d*)?", text) for text in texts):
        years = np.array([float(text.replace(mark, ".")) for text in texts])
        data = xr.Dataset(coords={"time": ("time", years, {"units": "year"})})
        return (
            data.assign_coords(time_bnds=(("time", "bnds"), np.c_[years, years + 1]))
            if not (years % 1).any()
            else data
        )
    dates = [_date(text) for text in texts]
    for text in (text for text, date in zip(texts, dates, strict=True) if date is None):
        raise MizerError(
            f"{where}: {shown(text)} is not a time. Write 1961-01-31, Jan_1961, or years as numbers."
        )
    for calendar in ("standard", "360_day"):
        with suppress(ValueError):
            stamps = [
                cftime().datetime(*(*(date or ()), 1)[: max(3, len(date or ()))], calendar=calendar)
                for date in dates
            ]
            data = xr.Dataset(coords={"time": ("time", np.array(stamps, object))})
            if all(len(date or ()) == 2 for date in dates):
                ends = to_dates(to_years(stamps) + 1 / 12, calendar)
                data.coords["time_bnds"] = ("time", "bnds"), np.c_[stamps, ends]
            return data
    raise MizerError(f"{where}: some of its dates are in no calendar. Write them as year, month and day.")
