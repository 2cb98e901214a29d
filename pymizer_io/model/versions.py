"""mizer's version numbers."""

import re


def version_numbers(version: str) -> tuple[int, ...]:
    """The parts of a version such as "2.4.1.9001", to be compared in order. "" has none."""
    return tuple(map(int, re.findall("[0-9]{1,9}", version)))


def release(version: str) -> tuple[int, ...]:
    """The major and minor number of a version."""
    return version_numbers(version)[:2]
