"""What a model or a run keeps beside its slots, for the rest of the package and not for users."""

from typing import Any

from pymizer_io.model.axes import Axes
from pymizer_io.model.params import MizerParams, Unrecorded
from pymizer_io.model.sim import Subject


def axes_of(subject: Subject) -> Axes:
    return subject._axes


def classes_of(params: MizerParams) -> tuple[str, ...]:
    """The extension classes through which R dispatches, outermost first."""
    return params._classes


def carried_of(subject: Subject) -> Any:
    """What the source file held beyond the slots, or None. Only the writers look inside."""
    return subject._carried


def cache_of(params: MizerParams) -> dict[str, Any]:
    """A place for what is worked out from a model. It cannot go stale, since a model never changes."""
    return params._cache


def unrecorded_of(params: MizerParams) -> Unrecorded:
    """The species parameters that may have been set without being recorded as given.

    None means any of them, as in a model from a file. A model means those that prove to be so in that
    one, from which this one was made.
    """
    return params._unrecorded


def with_unrecorded(params: MizerParams, columns: Unrecorded) -> MizerParams:
    twin = object.__new__(MizerParams)
    vars(twin).update(vars(params), _unrecorded=columns, _cache={})
    return twin
