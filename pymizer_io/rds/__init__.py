"""R's serialization format (.rds, .rda, .RData) as a tree of R values, read and written without R.

    document = mz.rds.load("any.rds")
    mz.rds.dump(document, "copy.rds")

Functions, environments and compiled code are carried and never run. What only R's own
machinery makes, such as byte code or a promise, is a `Value` whose class is not public.
"""

from pymizer_io.rds.document import Document
from pymizer_io.rds.dumping import dump, dumps
from pymizer_io.rds.equality import identical
from pymizer_io.rds.loading import load, loads
from pymizer_io.rds.values import (
    NA_INTEGER,
    NA_REAL,
    S4,
    Call,
    Character,
    Closure,
    Complex,
    Double,
    Environment,
    Expression,
    Integer,
    List,
    Logical,
    Numbers,
    Pairlist,
    Raw,
    RValue,
    Symbol,
    Value,
    Vector,
    is_na_real,
)

__all__ = [
    "NA_INTEGER",
    "NA_REAL",
    "S4",
    "Call",
    "Character",
    "Closure",
    "Complex",
    "Document",
    "Double",
    "Environment",
    "Expression",
    "Integer",
    "List",
    "Logical",
    "Numbers",
    "Pairlist",
    "RValue",
    "Raw",
    "Symbol",
    "Value",
    "Vector",
    "dump",
    "dumps",
    "identical",
    "is_na_real",
    "load",
    "loads",
]
