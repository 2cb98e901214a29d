"""Every mutation of a table gives a value or a MizerError. For a long pass, set FUZZ_SECONDS."""

import io
import os
import random
import time
import warnings
import zipfile
from collections import Counter

import pandas as pd
import pytest

import pymizer_io as mz

SPECIES, GEARS = ["Cod", "Horse mackerel"], ["Otter", "Beam"]
READERS = [
    mz.read_species_params,
    lambda source: mz.read_gear_params(source, SPECIES),
    lambda source: mz.read_interaction(source, SPECIES),
    lambda source: mz.read_effort(source, GEARS),
    mz.read_effort,
]
SAMPLES = [
    b"species,w_max (g),is_background,note\nCod,40000.5,TRUE,x\nHorse mackerel,1e3,FALSE,NA\n",
    b'"","gear","species","l50"\n"1","Otter","Cod",20.5\n"2","Beam","Cod",NA\n',
    b",Cod,Horse.mackerel\nCod,0.1,0.2\nHorse mackerel,0.3,0.4\n",
    b"year,Otter,Beam\n1990,0.5,1\n1991,NA,2\n",
    b"time,gear,effort\n1990,Otter,0.5\n1990,Beam,1\n1991,Otter,2\n",
]
PIECES = [
    *(bytes([byte]) for byte in b'",;\t\n\r .-#\0\xff\x7f1X'),
    *(
        b"\xff\xfe",
        b"sep=",
        b"NA",
        b"Inf",
        b"1e999",
        b"1,234",
        b"9" * 400,
        b"species",
        b"time",
        b"gear",
        b"Cod",
    ),
]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        piece = rng.choice([rng.choice(PIECES), rng.randbytes(1), data[other : other + 20], b""])
        data[at : at + rng.choice([0, 1, len(piece), len(piece), 20])] = piece
    return bytes(data)


def mutated_workbook(data, rng):
    """Changed inside the archive, where a checksum does not give the change away."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        chosen = rng.choice([*old.namelist(), *5 * ["xl/worksheets/sheet1.xml"]])
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), rng) if name == chosen else old.read(name))
    return result.getvalue()


def sample_in(form, text, path):
    if form == "csv":
        return text
    mz.write_table(pd.read_csv(io.BytesIO(text)), path)
    return path.read_bytes() if form == "xlsx" else mz.rds.dumps(mz.rds.load(path))


@pytest.mark.parametrize(("form", "least"), [("csv", 1000), ("rds", 400), ("xlsx", 50)])
def test_mutations_give_a_value_or_a_refusal(tmp_path, form, least):
    rng, path, outcomes = random.Random(form), tmp_path / f"table.{form}", Counter()
    samples = [sample_in(form, text, path) for text in SAMPLES]
    end = time.monotonic() + float(os.environ.get("FUZZ_SECONDS", 0))
    warnings.simplefilter("ignore", UserWarning)
    while outcomes.total() < least or time.monotonic() < end:
        i = rng.randrange(len(samples))
        path.write_bytes((mutated_workbook if form == "xlsx" else mutated)(samples[i], rng))
        try:
            assert isinstance(rng.choice([READERS[i], rng.choice(READERS)])(path), pd.DataFrame)
            outcomes["read"] += 1
        except mz.MizerError:
            outcomes["refused"] += 1
    print(form, dict(outcomes))
    assert outcomes["read"]
    assert outcomes["refused"]
