"""The numbers of the format, as in "R Internals", section "Serialization Formats".

Each value starts with a header word: its type in the low byte, three flags, and from bit 12 R's
general-purpose bits.
"""

from pymizer_io.rds import values as r

SYMBOL = 1
PAIRLIST = 2
CLOSURE = 3
ENVIRONMENT = 4
PROMISE = 5
CALL = 6
STRING = 9
CHARACTER = 16
BYTECODE = 21
EXTERNAL_POINTER = 22
WEAK_REFERENCE = 23
S4 = 25
ALTREP = 238
CELL_AGAIN = 243
CELL_LABEL = 244
NULL = 254
SEEN_BEFORE = 255

NUMBERS: dict[int, type[r.Numbers]] = {10: r.Logical, 13: r.Integer, 14: r.Double, 15: r.Complex, 24: r.Raw}
LISTS: dict[int, type[r.Vector]] = {19: r.List, 20: r.Expression}
PAIRLISTS: dict[int, type[r.Pairlist]] = {PAIRLIST: r.Pairlist, CALL: r.Call, 17: r.Dots}
PRIMITIVES: dict[int, type[r.Named]] = {7: r.Special, 8: r.Builtin}
REFERENCES = {247: "persistent", 248: "package", 249: "namespace"}
SINGLETONS = {
    241: "baseenv",
    242: "emptyenv",
    250: "basenamespace",
    251: "missing",
    252: "unbound",
    253: "globalenv",
}
# A link inside bytecode: (is a call, has attributes).
CELLS = {PAIRLIST: (False, False), CALL: (True, False), 239: (False, True), 240: (True, True)}

IS_OBJECT = 1 << 8
HAS_ATTRIBUTES = 1 << 9
HAS_TAG = 1 << 10
IS_S4 = 1 << 16
FLAGS = ~(0xFF | HAS_ATTRIBUTES | HAS_TAG)

BYTES = 1 << 13
LATIN1 = 1 << 14
UTF8 = 1 << 15
ASCII = 1 << 18

# An attribute cannot be NULL, so an S4 slot that is NULL holds this symbol.
NULL_SLOT = "\x01NULL\x01"
OLDEST_READER = {2: (2, 3, 0), 3: (3, 5, 0)}


def implied_flags(value: r.Value) -> int:
    """The header bits that R gives a value of this type with this class."""
    flags = IS_S4 if type(value) is r.S4 else 0
    classes = value.attributes.get("class")
    if isinstance(classes, r.Value):
        flags |= IS_OBJECT | (IS_S4 if "package" in classes.attributes else 0)
    return flags
