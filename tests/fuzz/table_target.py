"""Damaged species, gear, interaction and effort tables, as text, workbooks and R data frames."""

import functools
import io
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

import pymizer_io as mz
from fuzz import mutations
from fuzz.harness import Target

SPECIES, GEARS = ["Cod", "Horse mackerel"], ["Otter", "Beam"]
SAMPLES = [
    (
        "species",
        b"species,w_max (g),w_mat,is_background,note\nCod,40000.5,900,TRUE,x\n"
        b"Horse mackerel,1e3,NA,FALSE,NA\n",
    ),
    (
        "species",
        b"Species;l_max;a;b;k_vb;beta;sigma;h\nCod;120;0,01;3;0,2;66;1,3;\n"
        b"Horse mackerel;40;0,01;3;;500;2;30\n",
    ),
    (
        "gear",
        b'"","gear","species","sel_func","l25","l50"\n"1","Otter","Cod","sigmoid_length",15,20.5\n'
        b'"2","Beam","Cod",NA,NA,NA\n',
    ),
    ("interaction", b",Cod,Horse.mackerel\nCod,0.1,0.2\nHorse mackerel,0.3,0.4\n"),
    ("effort", b"year,Otter,Beam\n1990,0.5,1\n1991,NA,2\n"),
    ("effort", b"time,gear,effort\n1990,Otter,0.5\n1990,Beam,1\n1991,Otter,2\n"),
]
PIECES = [
    *(bytes([byte]) for byte in b'",;\t\n\r .-#\0\xff\x7f01X'),
    *b"\xff\xfe sep= NA Inf 1e999 1e-300 1e300 1,234 species time gear Cod w_min w_inf R_max".split(),
    b"9" * 400,
]


def _build(**tables):
    plain = {"species_params": pd.DataFrame({"species": SPECIES, "w_max": [4e4, 1e3], "a": 0.01, "b": 3.0})}
    return mz.new_multispecies_params(**plain | tables, no_w=20)


READERS = {
    "species": lambda path: _build(species_params=mz.read_species_params(path)),
    "gear": lambda path: _build(gear_params=mz.read_gear_params(path, SPECIES)),
    "interaction": lambda path: mz.read_interaction(path, SPECIES),
    "effort": lambda path: mz.read_effort(path, GEARS),
    "effort_alone": mz.read_effort,
}


def _retyped(data, random):
    """Changes that tend to leave a table readable, and so reach further in than noise does."""
    if random.random() < 0.2:
        return mutations.mutated(data, random)
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 2, 5])):
        at, other = random.randint(0, len(data)), random.randint(0, len(data))
        piece = random.choice([random.choice(PIECES), random.randbytes(1), data[other : other + 20], b""])
        data[at : at + random.choice([0, 1, len(piece), len(piece), 20])] = piece
    return bytes(data)


def _in_workbook(data, random):
    """Changed inside the archive, where a checksum does not give the change away."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        chosen = random.choice([*old.namelist(), *5 * ["xl/worksheets/sheet1.xml"]])
        for name in old.namelist():
            new.writestr(name, _retyped(old.read(name), random) if name == chosen else old.read(name))
    return result.getvalue()


@functools.cache
def _saved_as(form, text):
    if form == "csv":
        return text
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"table.{form}")
        marks = {"sep": ";", "decimal": ","} if b";" in text else {}
        mz.write_table(pd.read_csv(io.BytesIO(text), **marks), path)
        return path.read_bytes() if form == "xlsx" else mz.rds.dumps(mz.rds.load(path))


def make(random, folder):
    """The file's name says which reader gets it: mostly its own."""
    kind, text = random.choice(SAMPLES)
    [form] = random.choices(["csv", "rds", "xlsx"], weights=[14, 5, 1])
    damage = _in_workbook if form == "xlsx" and random.random() < 0.8 else _retyped
    path = folder / f"{random.choice([kind, kind, random.choice(list(READERS))])}.{form}"
    path.write_bytes(damage(_saved_as(form, text), random))
    return path


def read(path):
    READERS[path.stem](path)


TARGET = Target(make, read)
