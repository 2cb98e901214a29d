"""The limit on the size of a table."""

from pymizer_io.errors import MizerError

MOST_BYTES = 2**28


def check_size(n_bytes: int, source: str) -> None:
    if n_bytes > MOST_BYTES:
        raise MizerError(f"{source}: too large for a table.")


def read_limited(stream, source: str) -> bytes:
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        check_size(len(data), source)
    return bytes(data)
