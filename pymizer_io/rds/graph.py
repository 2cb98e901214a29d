"""Walking, copying and pickling values without recursion: they nest deeply, and may hold themselves."""

from collections.abc import Callable, Generator, Iterator
from types import GeneratorType
from typing import Any, Self, TypeAlias
from weakref import WeakValueDictionary

from pymizer_io import limits

Steps: TypeAlias = Generator[Any, Any, Any]


def run_nested(start: Any) -> Any:
    """Run a recursion on a stack of our own.

    A step is either its result or a generator, which yields further steps and is sent their results.
    """
    deepest = limits.limit("nesting_depth")
    waiting: list[Steps] = []
    step = start
    while True:
        if type(step) is GeneratorType:
            waiting.append(step)
            if len(waiting) > deepest:
                raise limits.exceeded("nesting_depth", len(waiting), "values are nested to at least")
            step = None
        elif not waiting:
            return step
        try:
            step = waiting[-1].send(step)
        except StopIteration as finished:
            waiting.pop()
            step = finished.value


class Node:
    """An object whose fields hold other nodes directly, in a list or in a dict."""

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(_fields(self, lambda node: node))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        # pickle and deepcopy get a flat table in which each node is replaced by a stand-in.
        return _rebuild, ([(_stand_in(node), _fields(node, _stand_in)) for node in walk(self)],)


def walk(root: object) -> Iterator[Any]:
    """Every value that can be reached from `root`, itself first, each once."""
    seen = set()
    pending = [root] if isinstance(root, Node) else []
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield node
            for held in vars(node).values():
                inside = held.values() if isinstance(held, dict) else held if type(held) is list else [held]
                pending += [item for item in inside if isinstance(item, Node)]


def _fields(node: Node, swap: Callable[[Node], object]) -> dict[str, object]:
    def swapped(item: object) -> object:
        return swap(item) if isinstance(item, Node) else item

    fields: dict[str, object] = {}
    for name, held in vars(node).items():
        if isinstance(held, dict):
            fields[name] = {key: swapped(item) for key, item in held.items()}
        else:
            fields[name] = [swapped(item) for item in held] if type(held) is list else swapped(held)
    return fields


class _StandIn:
    """Unpickles as an empty node."""

    def __init__(self, node: Node) -> None:
        self.node = node

    def __reduce__(self) -> tuple[Any, ...]:
        return _empty, (type(self.node),)


# A pickler keeps its stand-ins alive, so an environment that two values share is still shared afterwards.
_stand_ins: WeakValueDictionary[int, _StandIn] = WeakValueDictionary()


def _stand_in(node: Node) -> _StandIn:
    return _stand_ins.setdefault(id(node), _StandIn(node))


def _empty(kind: type[Node]) -> Node:
    return object.__new__(kind)


def _rebuild(table: list[tuple[Node, dict[str, object]]]) -> Node:
    for node, fields in table:
        vars(node).update(fields)
    return table[0][0]
