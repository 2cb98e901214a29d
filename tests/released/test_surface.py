"""A program written against a release keeps working: its names, parameters and flags are only added to."""

import json
from pathlib import Path

import pytest

from released.surface import parameters, surface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


def breaks(old, new):
    """What a call that suits the parameters `old` could meet with the parameters `new`."""
    if old is None:
        return []
    if new is None:
        return ["can no longer be called"]
    before, now = (
        {p.partition("=")[0]: p.partition("=")[2] for p in each if p != "*"} for each in (old, new)
    )
    found = [f"{name} is gone" for name in before if name not in now]
    found += [
        f"{name} is now needed" for name in now if name not in before and not now[name] and name[0] != "*"
    ]
    found += [
        f"the default of {name} was {default}"
        for name, default in before.items()
        if default and now.get(name, default) != default
    ]
    places, new_places = (
        [p.partition("=")[0] for p in each[: [*each, "*"].index("*")]] for each in (old, new)
    )
    return found + ["the order has changed"] * (new_places[: len(places)] != places)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_is_removed_or_changed(release):
    released, today = json.loads(release.read_text()), surface()
    assert {"mz.project", "mz.MizerParams.search_vol", "pymizer-io ocean grid"} <= released.keys()
    assert sorted(released.keys() - today.keys()) == []
    assert {name: found for name, old in released.items() if (found := breaks(old, today[name]))} == {}


@pytest.mark.parametrize(
    ("new", "said"),
    [
        (lambda a, b=1, *, c=2, **more: 0, None),
        (lambda a=0, b=1, c=2, d=3, *, e=4, **rest: 0, None),
        (lambda a, b=1, **more: 0, "c is gone"),
        (lambda a, b=1, *, c=2: 0, "**keywords is gone"),
        (lambda a, b=2, *, c=2, **more: 0, "the default of b was 1"),
        (lambda a, b, *, c=2, **more: 0, "the default of b was 1"),
        (lambda a, b=1, *, c=2, d, **more: 0, "d is now needed"),
        (lambda a, d=0, b=1, *, c=2, **more: 0, "the order has changed"),
        (lambda a, *, b=1, c=2, **more: 0, "the order has changed"),
        (3, "can no longer be called"),
    ],
)
def test_what_counts_as_a_break(new, said):
    assert breaks(parameters(lambda a, b=1, *, c=2, **more: 0), parameters(new)) == ([said] if said else [])
