"""A step of any model whose functions are plain array code, as instructions for `taped_loop`."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.layout import Integers, aligned
from pymizer_engine.equations.tracing import EACH_EFFORT, EACH_STEP, ONCE, WIDTH, Node, Tape, Traced
from pymizer_engine.model import Array, State
from pymizer_engine.stepping import System, averaged

_TO_LAYER = {"e_growth": at.GROWTH, "mort": at.MORT, "diffusion": at.DIFFUSION}


@dataclass(frozen=True, eq=False)
class Program:
    """`code` has a row for each instruction, as `layout` says. `memory` starts with what is `kept`."""

    code: Integers
    sections: Integers  # where the instructions for ONCE, EACH_EFFORT and EACH_STEP start, and their end
    memory: Array
    gathers: Integers
    kept: dict[str | None, Integers]  # the places of each component that moves, and of the resource (None)
    kept_size: int
    timed: dict[Callable[[Array], Array] | None, Integers]  # the places of each in a row of `table`
    diffuses: bool

    @property
    def timed_size(self) -> int:
        return max(map(_size, self.timed.values()), default=0)

    def table(self, times: Array) -> Array:
        """Whatever depends on time alone, with a row for each time."""
        rows = np.zeros((len(times), self.timed_size))
        for function, places in self.timed.items() if len(times) else ():
            rows[:, places] = times if function is None else function(times)
        return rows


def _size(places: Integers) -> int:
    return -(-(places.item(-1) + 1) // WIDTH) * WIDTH


def taped(system: System, state: State, moving: Collection[str], method: str, t: float, dt: float) -> Program:
    """Record one step. `system` must have TracedKernels, and `moving` are the components that change."""
    tape, shape = Tape(t), state.n.shape
    values: dict[Any, Array] = {name: np.asarray(state.n_other[name], dtype=float) for name in moving}
    values[None] = state.n_pp
    kept = {name: tape.record("kept", (), each.shape, (name,), EACH_STEP) for name, each in values.items()}
    gears = len(system.model.catchability)
    effort: Any = tape.record("effort", (), (gears,), None, EACH_EFFORT) if gears else np.zeros(0)

    def moved(rates: dict[str, Any], late: int) -> Traced:
        given = [tape.record("put", [rates[key]], (), to) for key, to in _TO_LAYER.items()]
        given.append(tape.record("recruit", [rates["rdd"]], ()))
        return tape.record("move", given, (), late, EACH_STEP)

    others: Any = {**state.n_other, **{name: kept[name] for name in moving if name is not None}}
    n: Any = tape.record("get", (), shape, at.N, EACH_STEP)
    known = system.at(State(n, kept[None], others), effort, tape.timed(None, 0))  # type: ignore[arg-type]
    ends = [moved(known, 0)]
    if method != "euler":
        n = tape.record("get", ends, shape, at.N_TRIAL)
        known = averaged(known, system.at(system.stepped(known, n, dt), effort, tape.timed(None, 1)))  # type: ignore[arg-type]
        ends.append(moved(known, 1))
    new = system.stepped(known, n, dt)
    results = {name: tape.operand(new.n_pp if name is None else new.n_other[name]) for name in kept}
    # A new state that is an old one is copied first, since that may be overwritten before it is read.
    results = {
        name: tape.record("join", [each[None]], (1, *each.shape), 0)[0] if each.node.op == "kept" else each
        for name, each in results.items()
        if each.places is not kept[name].places or each.node is not kept[name].node
    }
    ends += [tape.record("keep", [each, kept[name]], ()) for name, each in results.items()]
    diffuses = isinstance(known["diffusion"], Traced) or bool(np.any(known["diffusion"]))
    return _Assembler(
        tape, [each.node for each in ends], {kept[k].node: v for k, v in values.items()}
    ).program(diffuses)


class _Assembler:
    """Gives each result a place in memory, reusing those that are done with so as to stay in the cache."""

    def __init__(self, tape: Tape, ends: list[Node], kept: dict[Node, Array]) -> None:
        uses: dict[Node, int] = defaultdict(int, dict.fromkeys([*ends, *kept], 1))
        for node in reversed(tape.nodes.values()):
            for each in node.args if node in uses else ():
                uses[each.node] += 1
        nodes = [node for node in tape.nodes.values() if node in uses]
        fused = {gone for node in nodes if (gone := _fuse(node, uses))}
        self.nodes = sorted((node for node in nodes if node not in fused), key=lambda node: node.when)
        self.kept, self.uses, self.end = kept, uses, at.FIRST_FREE
        self.address = {node: self._reserve(_size(node.places)) for node in kept}
        self.kept_size = self.end
        self.timed: dict[Any, Integers] = {}
        self.gathers = [np.zeros(0, np.intp)]

    def _reserve(self, size: int) -> int:
        self.end += size
        return self.end - size

    def program(self, diffuses: bool) -> Program:
        free: dict[int, list[int]] = defaultdict(list)
        code: list[list[list[int]]] = [[], [], []]
        for node in self.nodes:
            size = _size(node.places) + WIDTH * (node.op == "join")
            if node not in self.address:
                reuses = node.when == EACH_STEP and free[size]
                self.address[node] = free[size].pop() if reuses else self._reserve(size)
            code[node.when] += self._instructions(node)
            for source in (each.node for each in node.args):
                self.uses[source] -= 1
                if not self.uses[source] and source.when == EACH_STEP:
                    free[_size(source.places) + WIDTH * (source.op == "join")].append(self.address[source])
        memory = aligned(self.end + 2 * WIDTH)
        for node in self.nodes:
            if node.op in ("constant", "kept"):
                memory[self.address[node] + node.places] = self.kept.get(node, node.detail)
        return Program(
            np.array([row for rows in code for row in rows], dtype=np.intp),
            np.cumsum([ONCE, *map(len, code)], dtype=np.intp),
            memory,
            np.concatenate(self.gathers),
            {node.detail[0]: self.address[node] + node.places for node in self.kept},
            self.kept_size,
            self.timed,
            diffuses,
        )

    def _instructions(self, node: Node) -> Iterator[list[int]]:
        out, op, detail = (self.address[node], node.places), node.op, 0
        args = [(self.address[each.node], each.places) for each in node.args]
        if op == "join":
            edges = np.cumsum([places.shape[node.detail] for _, places in args[:-1]], dtype=int)
            for places, piece in zip(np.split(node.places, edges, node.detail), args, strict=True):
                yield _row("copy", 0, places.shape, (out[0], places), piece)
            return
        shape = args[0][1].shape if op in ("keep", "put", "recruit", "dot") else node.places.shape
        if op == "keep":
            op, out, args = "copy", args[1], args[:1]
        elif op in ("get", "move", "put"):
            detail, args = node.detail, args if op == "put" else []
        elif op == "dot":
            out = out[0], node.places[..., None]
        elif op == "matmul":
            detail = len(args[1][1])
        elif op == "gather":
            detail, args = sum(map(len, self.gathers)), [(args[0][0], np.zeros((), np.intp))]
            self.gathers.append(node.detail.ravel())
        elif op == "timed":
            function, detail = node.detail
            start = max(map(_size, self.timed.values()), default=0)
            args = [(self.timed.setdefault(function, np.asarray(start + node.places)).item(0), node.places)]
        if op not in ("constant", "kept"):
            yield _row(op, detail, shape, out, *args)


def _fuse(node: Node, uses: dict[Node, int]) -> Node | None:
    """Take into a sum or product the product that only it uses, which spares a trip through memory."""
    if node.op in ("add", "multiply"):
        for one, other in (node.args, node.args[::-1]):
            inner = one.node
            whole = one.places is inner.places and one.shape == node.places.shape
            if inner.op == "multiply" and uses[inner] == 1 and whole and inner.when == node.when:
                node.op, node.args = f"multiply_{node.op}", (*inner.args, other)
                return inner
    return None


def _row(op: str, detail: int, shape: tuple[int, ...], *arrays: tuple[int, Integers]) -> list[int]:
    row = [at.OPERATIONS.index(op), detail, *(1, 1, 1, *shape)[-3:]]
    for address, places in arrays:
        steps = [
            step // places.itemsize * (n > 1) for step, n in zip(places.strides, places.shape, strict=True)
        ]
        row += [address + places.item(0), *(0, 0, 0, *steps)[-3:]]
    return row + [0] * (at.INSTRUCTION - len(row))
