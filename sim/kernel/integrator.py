"""Lay out the runs and call the compiled loop."""

import threading
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.equations import Equations
from sim.kernel.compiling import cached, cpu_features
from sim.kernel.loop import run_queue
from sim.kernel.state import Floats, Queue
from sim.kernel.variant import Variant
from sim.layout import Layout
from sim.runs import Runs, Stop


class _Kernel(NamedTuple):
    """What all calls with one model, size of vector and kind of probe share."""

    run_queue: Any
    variant: Variant
    memory_starts: Floats


_kernels: dict[tuple[str, int, type], _Kernel] = {}
_kernels_lock = threading.Lock()


def integrate(
    equations: Equations,
    layout: Layout,
    table: Floats,
    caps: NDArray[np.int64],
    stop: Stop,
    *,
    lanes: int | None = None,
    probe: Any = None,
) -> Runs:
    """Run each row of `table`. The lanes in a vector change the speed, never the result."""
    # Copies, because Numba compiles again for read-only arrays, which is how Ray delivers them.
    table, caps = np.array(table, np.float32, order="C"), np.array(caps, np.int64)
    if table.shape != (*caps.shape, len(equations.parameters)) or caps.ndim != 1:
        raise ValueError(
            f"expected one cap and {len(equations.parameters)} parameters for each run, "
            f"not arrays of the shapes {caps.shape} and {table.shape}"
        )
    kernel = _kernel(equations, lanes or native_lanes(), type(probe))
    memories, N, M = equations.memories, len(layout.start), len(layout.offsets) - 1
    runs = Runs.unsolved(caps, N)
    queue = Queue(
        order=(-caps).argsort(kind="stable"),  # long runs first, so that short ones fill gaps
        table=table,
        caps=caps,
        memory_starts=kernel.memory_starts,
        memory_ceilings=np.array([m.high * (M if m.per_clause else 1) for m in memories], "f4"),
        steps=runs.steps,
        solved=runs.solved,
        assignments=runs.assignments,
        diverged=runs.diverged,
    )
    kernel.run_queue(kernel.variant, layout, queue, width_for(len(table), lanes), stop.flag, probe)
    return runs


@cache
def native_lanes() -> int:
    return 16 if "+avx512f" in cpu_features() else 8


def width_for(n_runs: int, lanes: int | None = None) -> int:
    """How many runs start side by side: a power of two, up to the lanes in a vector."""
    return min(1 << max(n_runs - 1, 0).bit_length(), lanes or native_lanes())


def _kernel(equations: Equations, lanes: int, probe: type) -> _Kernel:
    key = (equations.fingerprint, lanes, probe)
    with _kernels_lock:
        if key not in _kernels:
            _kernels[key] = _Kernel(
                cached(run_queue, repr(key)),
                Variant(equations, lanes),
                np.array([memory.start for memory in equations.memories], np.float32),
            )
        return _kernels[key]
