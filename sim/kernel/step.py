"""One forward Euler step in every lane: the forces from the clauses, then the move."""

from typing import Any

from sim.kernel.compiling import inlined
from sim.kernel.lanes import equal, magnitude, maximum, minimum, where
from sim.kernel.state import State
from sim.kernel.variant import (
    Variant,
    advance,
    force,
    load,
    load_constants,
    load_memories,
    prefetch,
    splat,
    store,
    store_memories,
)
from sim.layout import Layout

MAX_DT = 0.1
EPSILON = 1e-6

# Literals that outgrow the CPU's caches are fetched some clauses before they are needed.
_CACHED_FLOATS = 200_000
_AHEAD = 24


@inlined
def _three_literals(k: Variant, literals: Any, s: State, p: Any, m: int) -> Any:
    """The forces of clause m. Returns its cost."""
    distance, push = s.distance, s.push
    a, b, c = literals[3 * m], literals[3 * m + 1], literals[3 * m + 2]
    da, db, dc = load(k, distance, a), load(k, distance, b), load(k, distance, c)
    C = minimum(minimum(da, db), dc)
    x = load_memories(k, s.memories, m)
    store(k, s.cost, m, C)
    store(k, push, a, load(k, push, a) + force(k, p, x, C, da, minimum(db, dc)))
    store(k, push, b, load(k, push, b) + force(k, p, x, C, db, minimum(da, dc)))
    store(k, push, c, load(k, push, c) + force(k, p, x, C, dc, minimum(da, db)))
    return C


@inlined
def clause_pass(k: Variant, layout: Layout, s: State) -> Any:
    """Sum the forces on each literal. Returns the largest cost; below 1/2 means solved."""
    literals, distance, push = layout.literals, s.distance, s.push
    p = load_constants(k, s.constants, 0)
    worst = splat(k, 0)

    prefetched = max(layout.n_triples - _AHEAD, 0) if distance.size > _CACHED_FLOATS else 0
    for m in range(prefetched):
        for i in range(3):
            prefetch(k, distance, literals[3 * (m + _AHEAD) + i])
            prefetch(k, push, literals[3 * (m + _AHEAD) + i])
        worst = maximum(worst, _three_literals(k, literals, s, p, m))
    for m in range(layout.n_triples - prefetched):
        worst = maximum(worst, _three_literals(k, literals, s, p, prefetched + m))

    for m in range(layout.n_triples, len(layout.offsets) - 1):
        C = runner_up = splat(k, 1)
        for i in range(layout.offsets[m], layout.offsets[m + 1]):
            own = load(k, distance, literals[i])
            runner_up = minimum(runner_up, maximum(C, own))
            C = minimum(C, own)
        x = load_memories(k, s.memories, m)
        store(k, s.cost, m, C)
        for i in range(layout.offsets[m], layout.offsets[m + 1]):
            a = literals[i]
            own = load(k, distance, a)
            others = where(equal(own, C), runner_up, C)
            store(k, push, a, load(k, push, a) + force(k, p, x, C, own, others))
        worst = maximum(worst, C)
    return worst


@inlined
def euler_step(k: Variant, s: State, dt0_column: int) -> Any:
    """Move v and the memories by the adaptive step. Returns Σ|dv/dt|, which shows any NaN."""
    zero, half, one = splat(k, 0), splat(k, 0.5), splat(k, 1)
    fastest = total = zero
    for n in range(len(s.v)):
        speed = magnitude(load(k, s.push, 2 * n) - load(k, s.push, 2 * n + 1))
        fastest = maximum(fastest, speed)
        total = total + speed

    dt0 = load(k, s.constants, dt0_column)
    dt = minimum(dt0 / (fastest + splat(k, EPSILON)), splat(k, MAX_DT))
    store(k, s.dt, 0, dt)

    for n in range(len(s.v)):
        v = load(k, s.v, n) + dt * (load(k, s.push, 2 * n) - load(k, s.push, 2 * n + 1))
        v = minimum(maximum(v, splat(k, -1)), one)
        store(k, s.v, n, v)
        store(k, s.distance, 2 * n, half * (one - v))
        store(k, s.distance, 2 * n + 1, half * (one + v))
        store(k, s.push, 2 * n, zero)
        store(k, s.push, 2 * n + 1, zero)

    p = load_constants(k, s.constants, 0)
    for m in range(len(s.cost)):
        x = advance(k, p, load_memories(k, s.memories, m), load(k, s.cost, m), dt)
        store_memories(k, s.memories, m, x)
    return total
