"""Step all lanes, and hand a lane the next run as soon as its own has ended."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.kernel.compiling import inlined, stopped
from sim.kernel.lanes import in_lane
from sim.kernel.probes import finish, observe
from sim.kernel.state import Queue, State
from sim.kernel.step import clause_pass, euler_step
from sim.kernel.variant import Variant
from sim.layout import Layout


def run_queue(
    k: Variant, layout: Layout, s: State, queue: Queue, stop: NDArray[np.uint8], probe: Any
) -> None:
    started = ended = 0
    while ended < len(queue.order) and not stopped(stop):
        for lane in range(len(s.run)):
            if s.run[lane] < 0 and started < len(queue.order):
                _begin(layout, s, lane, queue, queue.order[started])
                started += 1

        worst = clause_pass(k, layout, s)
        observe(probe, s)
        for lane in range(len(s.run)):
            run = s.run[lane]
            if run < 0:
                continue
            solved = in_lane(worst, lane) < 0.5 and _satisfies(layout, s, lane)
            if solved or s.step[lane] >= queue.caps[run]:
                queue.solved[run] = solved
                queue.steps[run] = s.step[lane]
                for n in range(len(s.v)):
                    queue.assignments[run, n] = s.v[n, lane] > 0
                finish(probe, lane, run)
                s.run[lane] = -1
                ended += 1

        total_speed = euler_step(k, s, queue.dt0_column)
        for lane in range(len(s.run)):
            s.step[lane] += 1
            if s.run[lane] >= 0 and not math.isfinite(in_lane(total_speed, lane)):
                queue.diverged[s.run[lane]] = True
                finish(probe, lane, s.run[lane])
                s.run[lane] = -1
                ended += 1


@inlined
def _begin(layout: Layout, s: State, lane: int, queue: Queue, run: int) -> None:
    s.run[lane] = run
    s.step[lane] = 0
    n_parameters, n_memories = queue.table.shape[1], len(queue.memory_starts)
    for i in range(n_parameters):
        s.constants[i, lane] = queue.table[run, i]
    for n in range(len(s.v)):
        v = layout.start[n]
        s.v[n, lane] = v
        s.distance[2 * n, lane] = v < 0
        s.distance[2 * n + 1, lane] = v > 0
    for i in range(n_memories):
        s.constants[n_parameters + i, lane] = queue.memory_ceilings[i]
        for m in range(len(s.cost)):
            s.memories[m * n_memories + i, lane] = queue.memory_starts[i]
    s.dt[0, lane] = 0


@inlined
def _satisfies(layout: Layout, s: State, lane: int) -> bool:
    """Check the signs of v against the clauses, apart from the arithmetic that gave C."""
    for m in range(len(layout.offsets) - 1):
        holds = False
        for i in range(layout.offsets[m], layout.offsets[m + 1]):
            literal = np.int64(layout.literals[i])
            holds |= (s.v[literal >> 1, lane] > 0) != (literal & 1)
        if not holds:
            return False
    return True
