"""Choose a width, lay out the arrays and call the compiled loop."""

import threading
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.equations import Equations
from sim.kernel.compiling import cached, cpu_features
from sim.kernel.loop import run_queue
from sim.kernel.state import Floats, Queue, allocate
from sim.kernel.variant import Variant
from sim.layout import Layout
from sim.runs import Runs, Stop

WIDTHS = (1, 4, 8, 16)


class _Kernel(NamedTuple):
    """What all calls with one model, width and kind of probe share."""

    run_queue: Any
    variant: Variant
    dt0_column: int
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
    width: int | None = None,
    probe: Any = None,
) -> Runs:
    """Run each row of `table`. The width changes the speed, never the result."""
    # Copies, because Numba compiles again for read-only arrays, which is how Ray delivers them.
    table, caps = np.array(table, np.float32, order="C"), np.array(caps, np.int64)
    if table.shape != (*caps.shape, len(equations.parameters)) or caps.ndim != 1:
        raise ValueError(
            f"expected one cap and {len(equations.parameters)} parameters for each run, "
            f"not arrays of the shapes {caps.shape} and {table.shape}"
        )
    width = width or width_for(len(table))
    kernel = _kernel(equations, width, type(probe))
    memories, N, M = equations.memories, len(layout.start), len(layout.offsets) - 1
    runs = Runs.unsolved(caps, N)
    queue = Queue(
        order=(-caps).argsort(kind="stable"),  # long runs first, so that short ones fill gaps
        table=table,
        caps=caps,
        dt0_column=kernel.dt0_column,
        memory_starts=kernel.memory_starts,
        memory_ceilings=np.array([m.high * (M if m.per_clause else 1) for m in memories], "f4"),
        steps=runs.steps,
        solved=runs.solved,
        assignments=runs.assignments,
        diverged=runs.diverged,
    )
    state = allocate(width, len(equations.parameters), len(memories), N, M)
    kernel.run_queue(kernel.variant, layout, state, queue, stop.flag, probe)
    return runs


@cache
def width_for(n_runs: int) -> int:
    """The narrowest kernel that holds the runs, up to the width of the CPU's registers."""
    widest = 16 if "+avx512f" in cpu_features() else 8
    return next(width for width in WIDTHS if width >= min(n_runs, widest))


def _kernel(equations: Equations, width: int, probe: type) -> _Kernel:
    key = (equations.fingerprint, width, probe)
    with _kernels_lock:
        if key not in _kernels:
            _kernels[key] = _Kernel(
                cached(run_queue, repr(key)),
                Variant(equations, width),
                [parameter.name for parameter in equations.parameters].index("dt0"),
                np.array([memory.start for memory in equations.memories], np.float32),
            )
        return _kernels[key]
