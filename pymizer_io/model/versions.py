"""mizer's version numbers."""

import re

# mizer 3.3 was developed under the number 3.2.1. From this stamp on it always has its van Leer limiter.
_FIRST_OF_3_3 = (3, 2, 1, 9003)


def version_numbers(version: str) -> tuple[int, ...]:
    """The parts of a version such as "2.4.1.9001", to be compared in order. "" has none."""
    return tuple(map(int, re.findall("[0-9]{1,9}", version)))


def release(version: str) -> tuple[int, ...]:
    """The major and minor number of the release whose results a version gives."""
    numbers = version_numbers(version)
    return (3, 3) if _FIRST_OF_3_3 <= numbers < (3, 2, 2) else numbers[:2]


def limiter_remembers(version: str) -> bool:
    """Whether this mizer averages each step's van Leer limiter with that of the step before."""
    return release(version) >= (3, 3)
