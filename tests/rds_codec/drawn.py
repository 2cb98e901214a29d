"""Strategies for arbitrary R values, each paired with R code that builds it without the codec."""

import struct
from typing import NamedTuple

from hypothesis import strategies as st

from pymizer_io import rds

PRELUDE = """
dbl <- function(...) readBin(as.raw(c(...)), "double", 100, endian = "big")
with_attributes <- function(x, names, values) {
    for (i in seq_along(names)) attr(x, names[i]) <- values[[i]]
    x
}
"""


class Drawn(NamedTuple):
    value: object
    code: str


def _text_code(text):
    return "NA" if text is None else f"intToUtf8(c({', '.join(str(ord(letter)) for letter in text)}))"


def _character(texts):
    return Drawn(rds.Character(texts), f"as.character(c({', '.join(map(_text_code, texts))}))")


def _whole(kind, name, numbers):
    code = ", ".join("NA" if number == rds.NA_INTEGER else str(number) for number in numbers)
    return Drawn(kind(numbers), f"as.{name}(c({code}))")


def _double(numbers):
    return Drawn(
        rds.Double(numbers), f"dbl({', '.join(map(str, struct.pack(f'>{len(numbers)}d', *numbers)))})"
    )


def _complex(pairs):
    real, imaginary = (_double([pair[part] for pair in pairs]).code for part in (0, 1))
    return Drawn(rds.Complex([complex(*pair) for pair in pairs]), f"complex(0, {real}, {imaginary})")


def _list(items):
    return Drawn(rds.List([item.value for item in items]), f"list({', '.join(item.code for item in items)})")


def _with_attributes(drawn, attributes):
    value = type(drawn.value)(drawn.value.values, {name: item.value for name, item in attributes.items()})
    names, values = _character(list(attributes)), _list(list(attributes.values()))
    return Drawn(value, f"with_attributes({drawn.code}, {names.code}, {values.code})")


def _call(name, arguments):
    listed = _list(list(arguments.values()))
    value = rds.Call([rds.Symbol(name), *listed.value.values], [None, *arguments])
    names = _character(["", *arguments]).code if arguments else "NULL"
    return Drawn(value, f"as.call(setNames(c(list(as.name({_text_code(name)})), {listed.code}), {names}))")


def _environment(variables):
    listed = _list(list(variables.values()))
    value = rds.Environment(dict(zip(variables, listed.value.values, strict=True)))
    named = f"setNames({listed.code}, {_character(list(variables)).code})"
    return Drawn(value, f"list2env({named}, parent = globalenv())")


def _closure(body):
    return Drawn(rds.Closure(None, body.value), f"as.function(list({body.code}), globalenv())")


def _s4(slot):
    name = rds.Character(["Box"], {"package": rds.Character([".GlobalEnv"])})
    return Drawn(
        rds.S4({"held": slot.value, "class": name}), f"`slot<-`(new('Box'), 'held', value = {slot.code})"
    )


def _few(elements):
    return st.lists(elements, max_size=4)


texts = st.text(st.characters(codec="utf-8", min_codepoint=1, exclude_characters="\ufffe\uffff"), max_size=6)
names = texts.map("x".__add__)
doubles = st.floats() | st.just(rds.NA_REAL)
atomic = st.one_of(
    _few(st.sampled_from([0, 1, rds.NA_INTEGER])).map(
        lambda numbers: _whole(rds.Logical, "logical", numbers)
    ),
    _few(st.integers(-(2**31), 2**31 - 1)).map(lambda numbers: _whole(rds.Integer, "integer", numbers)),
    _few(st.integers(0, 255)).map(lambda numbers: _whole(rds.Raw, "raw", numbers)),
    _few(doubles).map(_double),
    _few(st.tuples(doubles, doubles)).map(_complex),
    _few(st.none() | texts).map(_character),
)


@st.composite
def _decorated(draw, inner):
    vector = draw(atomic | _few(inner).map(_list))
    length = len(vector.value.values)
    attributes = draw(st.dictionaries(names, inner.filter(lambda item: item.value is not None), max_size=2))
    labels = {
        "names": st.lists(st.none() | texts, min_size=length, max_size=length).map(_character),
        "dim": st.just(_whole(rds.Integer, "integer", [length, 1])),
        "class": st.lists(names, min_size=1, max_size=2).map(_character),
    }
    chosen = draw(st.sampled_from(list(labels)))
    return _with_attributes(vector, attributes | {chosen: draw(labels[chosen])})


def _containers(inner):
    named = st.dictionaries(names, inner, max_size=3)
    calls = st.builds(_call, names, named)
    return st.one_of(
        _few(inner).map(_list),
        _decorated(inner),
        calls,
        calls.map(_closure),
        named.map(_environment),
        inner.map(_s4),
    )


symbols = names.map(lambda name: Drawn(rds.Symbol(name), f"as.name({_text_code(name)})"))
r_values = st.recursive(st.just(Drawn(None, "NULL")) | atomic | symbols, _containers, max_leaves=8)
