"""Parsers with known faults, to show that the harness notices each kind."""

import itertools
import os


def make(random, folder):
    return folder


def raises(path):
    return {}[path]


def spins_in_c(path):
    """Python's signal handlers never get a turn here, as they would not inside HDF5."""
    return sum(itertools.repeat(0))


def crashes(path):
    os.abort()


def hoards(path):
    return b"x" * 600_000_000
