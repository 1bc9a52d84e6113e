"""One forward Euler step of every run: the forces from the clauses, then the move.

These functions run once for each width, while the loop is compiled, and write its instructions.
"""

from dataclasses import dataclass, replace
from typing import Any

from sim.equations import Equations
from sim.kernel.control import Index, Indices, Running, if_below, span
from sim.kernel.lanes import Lanes, evaluate, greatest, least
from sim.kernel.rows import Packing, Rows

MAX_DT = 0.1
EPSILON = 1e-6

AHEAD = 24  # clauses, by which literals are fetched early once they outgrow the CPU's caches


@dataclass(frozen=True)
class Frame:
    """A `Layout` and a `State`, as the instructions see them."""

    equations: Equations
    packing: Packing
    literals: Indices
    offsets: Indices
    n_variables: Index
    n_clauses: Index
    n_triples: Index
    n_prefetched: Index
    constants: Rows
    v: Rows
    distance: Rows
    push: Rows
    cost: Rows
    dt: Rows
    worst: Rows
    fastest: Rows
    memories: list[Rows]

    def load_constants(self) -> list[Lanes]:
        count = len(self.equations.parameters) + len(self.memories)
        return [self.constants.repeated(i) for i in range(count)]

    def one_at_a_time(self) -> "Frame":
        singles: dict[str, Any] = {
            name: x.single for name, x in vars(self).items() if isinstance(x, Rows)
        }
        memories = [x.single for x in self.memories]
        return replace(self, packing=self.cost.single.packing, memories=memories, **singles)


def clause_pass(f: Frame) -> None:
    """Sum the forces on each literal, in the clauses' order whatever the packing."""
    p, items = f.load_constants(), f.packing.items
    worst = Running(p[0].constant(0))
    packed = f.n_triples - f.n_triples % items
    for m in span(0, packed, items):
        with if_below(m, f.n_prefetched):
            for i in range(3 * items):
                f.distance.prefetch(literal := f.literals[3 * (m + AHEAD) + i])
                f.push.prefetch(literal)
        worst.value = greatest(worst.value, _three_literals(f, p, m))

    rest, worst = f.one_at_a_time(), Running(f.packing.greatest(worst.value))
    q = rest.load_constants()
    if items > 1:
        for m in span(packed, f.n_triples):
            worst.value = greatest(worst.value, _three_literals(rest, q, m))
    for m in span(f.n_triples, f.n_clauses):
        worst.value = greatest(worst.value, _any_literals(rest, q, m))
    rest.worst[0] = worst.value

    fastest = Running(p[0].constant(0))
    for n in span(0, f.n_variables, items):
        fastest.value = greatest(fastest.value, abs(_velocity(f, n)))
    rest.fastest[0] = f.packing.greatest(fastest.value)


def _three_literals(f: Frame, p: list[Lanes], m: Index) -> Lanes:
    """The forces of a vector of clauses, from m on. Returns their cost."""
    clauses = [[f.literals[3 * (m + j) + i] for i in range(3)] for j in range(f.packing.items)]
    a, b, c = (f.distance.gather(literals) for literals in zip(*clauses, strict=True))
    x = [memory[m] for memory in f.memories]
    C = f.cost[m] = least(least(a, b), c)
    forces = [
        f.packing.split(evaluate(f.equations.force, [*p, *x, C, own, others])[0])
        for own, others in [(a, least(b, c)), (b, least(a, c)), (c, least(a, b))]
    ]
    for j, literals in enumerate(clauses):
        for literal, force in zip(literals, forces, strict=True):
            f.push.single[literal] += force[j]
    return C


def _any_literals(f: Frame, p: list[Lanes], m: Index) -> Lanes:
    first, end, one = f.offsets[m], f.offsets[m + 1], p[0].constant(1)
    lowest, runner_up = Running(one), Running(one)
    for i in span(first, end):
        own = f.distance[f.literals[i]]
        runner_up.value = least(runner_up.value, greatest(lowest.value, own))
        lowest.value = least(lowest.value, own)
    x = [memory[m] for memory in f.memories]
    C = f.cost[m] = lowest.value
    for i in span(first, end):
        own = f.distance[literal := f.literals[i]]
        others = own.apply("eq", C).apply("where", runner_up.value, C)
        f.push[literal] += evaluate(f.equations.force, [*p, *x, C, own, others])[0]
    return C


def _velocity(f: Frame, n: Index) -> Lanes:
    towards_true, towards_false = f.packing.unzip(f.push[2 * n], f.push[2 * n + f.packing.items])
    return towards_true - towards_false


def euler_step(f: Frame) -> None:
    """Move v and the memories by the adaptive step. The last vectors reach into the padding."""
    p, items = f.load_constants(), f.packing.items
    dt0 = p[[parameter.name for parameter in f.equations.parameters].index("dt0")]
    dt = (dt0 / (f.fastest.repeated(0) + EPSILON)).apply("min", MAX_DT)
    f.dt.single[0] = f.packing.split(dt)[0]

    for n in span(0, f.n_variables, items):
        v = f.v[n] = (f.v[n] + dt * _velocity(f, n)).apply("max", -1).apply("min", 1)
        f.distance[2 * n], f.distance[2 * n + items] = f.packing.zip((1 - v) * 0.5, (v + 1) * 0.5)
        f.push[2 * n] = f.push[2 * n + items] = v.constant(0)

    for m in span(0, f.n_clauses, items):
        x = [memory[m] for memory in f.memories]
        advanced = evaluate(f.equations.advance, [*p, *x, f.cost[m], dt])
        for memory, value in zip(f.memories, advanced, strict=True):
            memory[m] = value
