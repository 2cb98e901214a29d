"""Well-formed R files whose models are not: a slot, element or attribute is dropped or swapped."""

import functools

import numpy as np

import pymizer_io as mz
from fuzz.harness import Target
from pymizer_io import rds
from pymizer_io.rds.graph import walk
from saved_files.objects import as_list, component_run, odd_model, tree

SOURCES = [
    odd_model,
    lambda: as_list(odd_model()),
    lambda: mz.storage.r_objects.to_r_object(component_run()),
    *(lambda v=version: tree(f"old/run_{v}") for version in ("1.0.1", "2.2.1", "2.5.4")),
]


@functools.cache
def _serialized(source):
    return rds.dumps(source())


def _other(random, values):
    number = random.choice([0, -1, 1, 2, 1e9, rds.NA_INTEGER])
    return random.choice(
        [
            None,
            random.choice(values),
            random.choice(values),
            rds.Integer([int(number)] * random.choice([1, 2, 3])),
            rds.Double([random.choice([number, np.nan, np.inf])]),
            rds.Character([random.choice(["", "x", None, "data.frame", "factor", "Date"])]),
            rds.List([]),
            rds.Symbol("x"),
        ]
    )


def make(random, folder):
    root = rds.loads(_serialized(random.choice(SOURCES))).value
    for value in list(walk(root)):
        if isinstance(value, rds.Vector):
            value.compact = None  # a damaged compact form could not be written; the rds target covers those
    values = [value for value in walk(root) if isinstance(value, rds.Vector)]
    spare = [
        value for value in walk(rds.loads(_serialized(odd_model)).value) if isinstance(value, rds.Vector)
    ]
    models = [value for value in walk(root) if "Mizer" in "".join(value.classes)]
    value = random.choice(random.choice([values, values, models]))
    if value.attributes and (isinstance(value, rds.S4) or random.random() < 0.4):
        name = random.choice(list(value.attributes))
        value.attributes[name] = _other(random, spare)
        if random.random() < 0.3:
            del value.attributes[name]
    elif len(value.values):
        i = random.randrange(len(value.values))
        if random.random() < 0.2:
            value.values = value.values[:i]
        elif isinstance(value, rds.List):
            value.values[i] = _other(random, spare)
        elif isinstance(value, rds.Character):
            value.values[i] = random.choice([None, "", "x", value.values[0]])
        else:
            odd = [np.nan, np.inf, -1, 0, 1e300] if value.dtype.kind in "fc" else [0, 7]
            value.values = np.where(np.arange(len(value.values)) == i, random.choice(odd), value.values)
            value.values = value.values.astype(value.dtype)
    rds.dump(root, folder / "case.rds", compression=None)
    return folder / "case.rds"


def read(path):
    """Whatever opens can also be shown and written."""
    saved = mz.read(path)
    repr(saved)
    mz.write(saved, path.with_suffix(".nc"))
    try:
        back = mz.read(path.with_suffix(".nc"))
    except mz.MizerError as error:
        raise AssertionError("written, but not read again") from error
    rds.dumps(mz.storage.r_objects.to_r_object(back))


TARGET = Target(make, read)
