"""R's serialization format (.rds, .rda, .RData) as a tree of R values, read and written without R.

    document = mz.rds.load("any.rds")
    mz.rds.dump(document, "copy.rds")

Functions, environments and compiled code are carried and never run.
"""

from pymizer_io.rds.document import Document
from pymizer_io.rds.dumping import dump, dumps
from pymizer_io.rds.equality import identical
from pymizer_io.rds.loading import load, loads
from pymizer_io.rds.values import (
    NA_INTEGER,
    NA_REAL,
    S4,
    Altrep,
    Builtin,
    Bytecode,
    Call,
    Character,
    Closure,
    Complex,
    Dots,
    Double,
    Environment,
    Expression,
    ExternalPointer,
    Integer,
    List,
    Logical,
    Numbers,
    Pairlist,
    Promise,
    Raw,
    Reference,
    RValue,
    Singleton,
    Special,
    Symbol,
    Value,
    Vector,
    WeakReference,
    is_na_real,
)

__all__ = [
    "NA_INTEGER",
    "NA_REAL",
    "S4",
    "Altrep",
    "Builtin",
    "Bytecode",
    "Call",
    "Character",
    "Closure",
    "Complex",
    "Document",
    "Dots",
    "Double",
    "Environment",
    "Expression",
    "ExternalPointer",
    "Integer",
    "List",
    "Logical",
    "Numbers",
    "Pairlist",
    "Promise",
    "RValue",
    "Raw",
    "Reference",
    "Singleton",
    "Special",
    "Symbol",
    "Value",
    "Vector",
    "WeakReference",
    "dump",
    "dumps",
    "identical",
    "is_na_real",
    "load",
    "loads",
]
