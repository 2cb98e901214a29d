"""Keeping a table within the limits on what is read."""

import io

from pymizer_io import limits


def check_size(n_bytes: int, source: str) -> None:
    limits.check("decompressed_size", n_bytes, f"{source}: its content is at least")


def check_cells(n_cells: int, source: str) -> None:
    limits.check("value_count", n_cells, f"{source}: the table has at least")


def read_limited(stream: io.BufferedIOBase, source: str) -> bytes:
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        check_size(len(data), source)
    return bytes(data)
