"""Damaged models and runs in R's format: changed as bytes, or as the tree of values that R would load."""

import functools
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

import pymizer_io as mz
from fuzz.harness import Target
from fuzz.mutations import EDGE_DOUBLES, EDGE_NAMES, EDGE_WORDS, mutated
from pymizer_io import rds
from pymizer_io.cli.description import described
from pymizer_io.storage.r_objects import to_r_object
from rds_codec.samples import payload
from support import FIXTURES

_VECTORS = (rds.Double, rds.Integer, rds.Logical, rds.Character, rds.List)
_MODELS = ("plain", "one_species", "external", "diffusion", "thermizer", "ricker", "van_leer", "logistic")
SUBJECTS = (*(f"models/{name}" for name in _MODELS), "extended", "models/plain run", "models/one_species run")
_SOURCES = (
    *((name, None) for name in SUBJECTS),
    *((name, version) for name in ("models/plain", "models/plain run") for version in ("2.5", "3.4")),
)
_OLD_FILES = sorted((FIXTURES / "old").glob("run_*.rds"))


@functools.cache
def subject(name):
    """A small model with some feature, or a run of it."""
    params = mz.read(FIXTURES / f"{name.removesuffix(' run')}.rds")
    return mz.project(params, t_max=0.2, t_save=0.1, backend="numpy") if name.endswith(" run") else params


@functools.cache
def _payload(source):
    if isinstance(source, Path):
        return payload(source.read_bytes())
    name, version = source
    return rds.dumps(to_r_object(subject(name), version))


def _places(value, depth=0):
    """Each (container, key) that holds a value, the shallow ones more often than the deep."""
    containers = [(value.attributes, list(value.attributes))] if hasattr(value, "attributes") else []
    if isinstance(value, rds.List):
        containers.append((value.values, range(len(value.values))))
    for container, keys in containers:
        for key in keys:
            yield from [(container, key)] * max(1, 3 - depth)
            if depth < 6:
                yield from _places(container[key], depth + 1)


def _stranger(random):
    return random.choice(
        [
            None,
            rds.Double([random.choice(EDGE_DOUBLES)]),
            rds.Integer([random.choice(EDGE_WORDS)]),
            rds.Logical([random.choice([0, 1, rds.NA_INTEGER])]),
            rds.Character([random.choice([None, *EDGE_NAMES])]),
            random.choice(_VECTORS)([]),
            rds.List([None, rds.Double([1.0])]),
            rds.Symbol("x"),
            rds.Environment({}),
        ]
    )


def _edited(value, random):
    """A vector with an element changed, another length or another type, and its attributes as they were."""
    items, kind = list(value.values), type(value)
    edges = {
        rds.Double: [*EDGE_DOUBLES, 1e-300],
        rds.Character: [None, *EDGE_NAMES],
        rds.List: [_stranger(random)],
    }
    edge = random.choice([*edges.get(kind, EDGE_WORDS), *items[:2]])
    match random.randrange(7):
        case 0:
            items = items[: random.choice([0, 1, -1])]
        case 1:
            items = [*items, edge]
        case 2:
            items = items[::-1]
        case 3:
            items = [edge] * len(items)
        case 4:
            kind = random.choice(_VECTORS)
            items = [{rds.Character: "1", rds.List: None}.get(kind, 1)] * len(items)
        case _ if items:
            items[random.choice([0, -1, random.randrange(len(items))])] = edge
    return kind(items, dict(value.attributes))


def _with_changed_tree(data, random):
    root = rds.loads(data).value
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        places = list(_places(root))
        (container, key), (others, other) = random.choice(places), random.choice(places)
        choice = random.random()
        if choice < 0.1:
            del container[key]
        elif choice < 0.25:
            container[key] = rds.loads(rds.dumps(others[other])).value
        elif choice < 0.45 or type(container[key]) not in _VECTORS:
            container[key] = _stranger(random)
        else:
            container[key] = _edited(container[key], random)
    return rds.dumps(root)


def make(random, folder):
    data = _payload(random.choice(_OLD_FILES if random.random() < 0.3 else _SOURCES))
    with suppress(mz.MizerError):  # a tree that R's format cannot hold stays as it was
        data = (mutated if random.random() < 0.3 else _with_changed_tree)(data, random)
    (folder / "case.rds").write_bytes(data)
    return folder / "case.rds"


def read(path):
    """What opens must also show, run and be written, or refuse to. What we write must open again."""
    opened = mz.read(path)
    repr(opened)
    opened._repr_html_()
    with suppress(mz.MizerError):
        described(opened)
    with suppress(mz.MizerError):
        mz.get_yield(mz.project(opened, t_max=0.2, dt=0.1, backend="numpy"))
    # NetCDF takes ten times as long as all the rest, so it gets one case in four.
    for name in ["again.rds", *["again.nc"] * (zlib.crc32(path.read_bytes()) % 4 == 0)]:
        try:
            mz.write(opened, path.with_name(name))
        except mz.MizerError:
            continue
        try:
            again = mz.read(path.with_name(name))
        except mz.MizerError as error:
            raise AssertionError(f"written as {name}, but not read again: {error}") from error
        assert np.array_equal(_density(again), _density(opened), equal_nan=True)


def _density(opened):
    return opened.raw.n if isinstance(opened, mz.MizerSim) else opened.raw.initial_n


TARGET = Target(make, read)
