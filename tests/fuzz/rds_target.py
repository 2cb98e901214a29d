"""Damaged R files: the compressed container, the bytes inside it, or the header of one value."""

import functools
import gzip
import re

from fuzz.harness import Target
from fuzz.mutations import mutated
from pymizer_io import rds
from pymizer_io.errors import MizerError
from rds_codec.samples import FILES, payload

TYPE_CODES = [*range(26), *range(238, 256)]
HEADER = re.compile(rb"\0[\0-\x04][\0-\x07][\x01-\x19\xee-\xff]")


@functools.cache
def _payloads():
    """The recorded files, and each recorded value alone, where a change is more likely to count."""
    whole = [payload(path.read_bytes()) for path in FILES]
    return whole * 3 + [rds.dumps(value) for value in rds.load(FILES[0]).value.values]


def _with_another_header(data, random):
    changed = bytearray(data)
    if ends := [match.end() for match in HEADER.finditer(data)]:
        end = random.choice(ends)
        changed[end - 1] = random.choice([*TYPE_CODES, *[changed[end - 1]] * 10])
        changed[end - 2] ^= random.choice([0, 0, 1, 2, 4])
    return bytes(changed)


def make(random, folder):
    if random.random() < 0.1:
        data = mutated(random.choice(FILES).read_bytes(), random)
    else:
        damage = random.choice([mutated, mutated, _with_another_header])
        data = damage(random.choice(_payloads()), random)
        data = gzip.compress(data, 1) if random.random() < 0.1 else data
    (folder / "case.rds").write_bytes(data)
    return folder / "case.rds"


def read(path):
    """Whatever is read must also be written, and come back the same."""
    document = rds.load(path)
    try:
        again = rds.loads(rds.dumps(document))
    except MizerError as error:
        raise AssertionError("read, but not written and read again") from error
    before, after = (rds.Environment(each.objects or {"value": each.value}) for each in (document, again))
    assert rds.identical(before, after)


TARGET = Target(make, read)
