"""Files recorded by R, and streams assembled by hand for what R will not write."""

import bz2
import gzip
import lzma
import struct

from support import FIXTURES

FOLDER = FIXTURES / "rds"
FILES = sorted(path for path in FOLDER.iterdir() if path.suffix != ".R")
NULL = struct.pack(">i", 254)


def payload(data):
    """The bytes inside any compression."""
    module = {b"\x1f\x8b": gzip, b"BZ": bz2, b"\xfd7": lzma}.get(data[:2])
    return module.decompress(data) if module else data


def words(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def stream(body, native=b"UTF-8"):
    return b"X\n" + words(3, 0x040202, 0x030500, len(native)) + native + body


def unmarked_strings(*raws):
    return words(16, len(raws)) + b"".join(words(9, len(raw)) + raw for raw in raws)


def symbol(name):
    return words(1, 0x40009, len(name)) + name


def compact(name, state, package=b"base"):
    info = words(2) + symbol(name) + words(2) + symbol(package) + words(2, 13, 1, 13) + NULL
    return words(238) + info + state + NULL


def sequence(length):
    return compact(b"compact_intseq", words(14, 3) + struct.pack(">3d", length, 1, 1))


def nested_lists(depth):
    return words(19, 1) * depth + NULL
