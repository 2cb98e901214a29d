"""Putting a draw to the installed mizer."""

import functools
import json

from pymizer_io.r import session
from pymizer_io.r.values import call
from support import FIXTURES


@functools.cache
def _start():
    call("source", str(FIXTURES / "cross_checks" / "answer.R"), chdir=True, live=True)


def answer(draw):
    """All that mizer makes of the draw, as a tree of R values, and the same left in R."""
    _start()
    in_r = call("cross_check_answer", json.dumps(draw), live=True)
    return session.run("same", in_r), in_r


def is_identical(ours, in_r, name):
    """R's own identical(), between a model or run of ours and this entry of an answer."""
    return call("identical", ours, call("[[", in_r, name, live=True))


def complaint(path):
    """What mizer's validity checks say against the model or run in an RDS file."""
    return call("cross_check_complaint", call("readRDS", str(path), live=True))
