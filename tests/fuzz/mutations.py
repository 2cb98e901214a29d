"""Damage to bytes that suits any format."""

import struct

EDGE_WORDS = [0, 1, -1, -2, 2, 255, 256, 65535, 10**6, 10**8, 2**31 - 1, -(2**31)]
EDGE_DOUBLES = [0.0, -1.0, 0.5, 1e6, 3e9, 1e18, 1e308, float("inf"), float("nan")]
EDGE_NAMES = [
    "",
    "NA",
    "1",
    "-1",
    "1e999",
    "9.9.9",
    "a/b",
    "é\x1b[2J",
    "x" * 5000,
    "species",
    "w",
    "data.frame",
    "factor",
]
EDGE_TEXTS = [
    b"",
    b"NA",
    b"-1",
    b"1e999",
    b"9" * 30,
    b"nan",
    b"0x",
    b"\\",
    b'"',
    b",",
    b"\n",
    b"\0",
    b"\xff\xfe",
]


def _replacement(data, start, random):
    """New bytes, and how many of those at `start` they replace."""
    size = random.choice([1, 2, 4, 4, 8, 12, 32, 200])
    elsewhere = random.randrange(len(data))
    match random.randrange(9):
        case 0:
            return bytes([data[start] ^ 1 << random.randrange(8)]), 1
        case 1:
            return random.randbytes(1), 1
        case 2:
            return struct.pack(">i", random.choice(EDGE_WORDS)), 4
        case 3:
            return struct.pack(">d", random.choice(EDGE_DOUBLES)), 8
        case 4:
            return random.choice(EDGE_TEXTS), random.randrange(4)
        case 5:
            return data[elsewhere : elsewhere + size], size
        case 6:
            return data[start : start + size] * random.choice([1, 2, 2000]), 0
        case 7:
            return bytes([(data[start] + random.choice([1, -1])) % 256]), 1
    return b"", random.choice([size, size, len(data)])


def mutated(data, random):
    """`data` with one to five local changes: bits, numbers, words, copies, repeats and cuts."""
    for _ in range(random.choice([1, 1, 1, 2, 5])):
        if data:
            start = random.randrange(len(data))
            new, replaced = _replacement(data, start, random)
            data = data[:start] + new + data[start + replaced :]
    return data
