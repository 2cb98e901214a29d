"""R objects for these tests: the fixtures as trees, and edits to them."""

import copy
import functools
import warnings

import numpy as np

import pymizer_io as mz
from pymizer_io import rds
from pymizer_io.rds.values import Singleton
from pymizer_io.storage.r_objects.objects import slots_of
from support import FIXTURES


@functools.cache
def _serialized(name):
    return rds.dumps(rds.load(FIXTURES / f"{name}.rds"))


def tree(name="models/plain"):
    return rds.loads(_serialized(name)).value


def named(**items):
    return rds.List(list(items.values()), {"names": rds.Character(list(items))})


def put(table, name, column):
    """Set an element of a named R list, in place."""
    if name in table.names:
        table.values[table.names.index(name)] = column
    else:
        table.values.append(column)
        table.attributes["names"] = rds.Character([*table.names, name])


def as_list(value):
    """The S4 object in mizer 3.4's layout."""
    slots = slots_of(value)
    if "params" in slots:
        slots["params"] = as_list(slots["params"])
    else:
        slots["mizer_version"].values = [rds.Integer([3, 4, 0])]
    listed = named(**slots)
    listed.attributes["class"] = rds.Character(value.classes)
    return listed


def quietly(function, *arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return function(*arguments, **keywords)


def as_built_here(params):
    """The same values, with nothing carried from a file."""
    return mz.MizerParams(vars(params.raw), gears=params.gears, comments=params.comments)


def differing(one, other):
    """The slots in which two R objects differ."""
    ours, theirs = slots_of(one), slots_of(other)
    found = [name for name in ours | theirs if not rds.identical(ours.get(name), theirs.get(name))]
    return found or ([] if rds.identical(one, other) else ["the class or another attribute"])


def odd_model():
    """A model that holds every awkward thing we could think of."""
    model = tree()
    slots, table = model.attributes, model.attributes["species_params"]
    rows = len(table.values[0].values)

    def cycled(*items):
        return [items[i % len(items)] for i in range(rows)]

    factor = {"levels": rds.Character(["deep", "unused", "shallow"]), "class": rds.Character("factor")}
    columns = {
        "habitat": rds.Integer(cycled(3, 1, rds.NA_INTEGER), factor),
        "hauls": rds.Integer(cycled(4, rds.NA_INTEGER)),
        "cv": rds.Double(cycled(np.nan, rds.NA_REAL, 0.5)),
        "assessed": rds.Logical(cycled(1, rds.NA_INTEGER, 0)),
        "unknown": rds.Logical(cycled(rds.NA_INTEGER)),
        "note": rds.Character(cycled("", None, "größer")),
        "Note": rds.Character(cycled("differs only in case")),
        "seen": rds.Double(cycled(19000.0, rds.NA_REAL), {"class": rds.Character("Date")}),
        "surveys": rds.List(cycled(rds.Integer([1, 2]), None, rds.List([rds.Character("a")]))),
        "limits": rds.Double(np.arange(2.0 * rows), {"dim": rds.Integer([rows, 2])}),
        "a/b c": rds.Double(cycled(1.5), {"names": rds.Character(cycled("x", "y"))}),
    }
    for name, column in columns.items():
        put(table, name, column)
    function = rds.Closure(rds.Pairlist([Singleton("missing")], ["x"]), rds.Symbol("x"))
    labels = rds.List([rds.Character(["2001", "2002"]), None], {"names": rds.Character(["year", ""])})
    slots["other_params"] = named(
        other=named(
            grid=rds.Integer(range(6), {"dim": rds.Integer([2, 3]), "dimnames": labels}),
            one=rds.Double([2.0], {"names": rds.Character("Cod"), "comment": rds.Character("why")}),
            cell=rds.Double([2.0], {"dim": rds.Integer([1])}),
            absent=rds.Logical([rds.NA_INTEGER]),
            no_text=rds.Character([None]),
            empty=rds.Integer(np.array([], int)),
            nothing=None,
            wave=rds.Complex([1 + 2j, 3j]),
            bytes=rds.Raw([0, 255]),
            words=rds.Character(["a", "b"], {"names": rds.Character(["x", "y"])}),
            mixed=rds.List([rds.Double([1.0]), rds.Double([2.0])]),
            many=rds.List([rds.Integer([i]) for i in range(150)]),
            half_named=rds.List([rds.Double([1.0]), None], {"names": rds.Character(["a", ""])}),
            function=function,
            table=copy.deepcopy(slots["gear_params"]),
        )
    )
    slots["metadata"] = rds.List(
        [rds.Character("Øresund"), rds.Character("unnamed")], {"names": rds.Character(["title", ""])}
    )
    slots["other_mort"] = rds.List([function])
    slots["linecolour"].values[0] = None
    slots["initial_effort"] = rds.Integer([1])
    slots["A"] = rds.Double([rds.NA_REAL])
    slots["metab"].attributes["comment"] = rds.Character(["two", "lines"])
    slots["species_params"].attributes["comment"] = rds.Character("a table's comment")
    slots["emigration"] = copy.deepcopy(slots["mu_b"])
    slots["tuned_by"] = rds.Character("a fork")
    slots["comment"] = rds.Character("on the whole model")
    return model


def component_run():
    """A run with components whose states are a number, a labelled array, a list and a mixture."""
    params = mz.read(FIXTURES / "models/plain.rds")
    sim = mz.project(params, t_max=2, progress=False)
    labels = {"names": rds.Character(["fine", "coarse"])}
    states = {
        "carrion": [1.0, 2.0, 3.0],
        "detritus": [mz.storage.r_objects.to_python(rds.Double([1.0, 2.0], labels)), np.ones(2), np.zeros(2)],
        "reef": [{"cover": 0.1 * i, "state": "bleached" * i} for i in range(3)],
        "mixture": [1.0, "two", np.arange(3.0)],
    }
    params = params.replace(
        other_dynamics=dict.fromkeys(states, "constant_other"),
        initial_n_other={name: values[0] for name, values in states.items()},
    )
    return sim.replace(params=params, n_other=states)
