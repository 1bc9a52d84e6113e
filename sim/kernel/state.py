"""The arrays that the loop works on."""

from ctypes import addressof, c_char
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

_ALIGNMENT = 64  # bytes: the widest vector, and a cache line


class State(NamedTuple):
    """The last axis of every array is the lane."""

    constants: Floats  # [parameter or memory bound]
    v: Floats  # [variable]
    distance: Floats  # [literal] ½(1 − q v)
    push: Floats  # [literal] the sum of the clauses' forces
    memories: Floats  # [clause × memory]
    cost: Floats  # [clause] C
    dt: Floats  # [1] the last step's size
    run: NDArray[np.int64]  # the run in each lane, or −1
    step: NDArray[np.int64]


class Queue(NamedTuple):
    """The runs to do, and the places for their results."""

    order: NDArray[np.int64]
    table: Floats  # [run, parameter]
    caps: NDArray[np.int64]
    dt0_column: int
    memory_starts: Floats
    memory_ceilings: Floats
    steps: NDArray[np.int64]
    solved: NDArray[np.bool_]
    assignments: NDArray[np.bool_]
    diverged: NDArray[np.bool_]


def allocate(width: int, n_parameters: int, n_memories: int, N: int, M: int) -> State:
    counts = (n_parameters + n_memories, N, 2 * N, 2 * N, M * n_memories, M, 1)
    buffer = np.zeros(sum(counts) * width + _ALIGNMENT // 4, np.float32)
    skip = -addressof(c_char.from_buffer(buffer.data)) % _ALIGNMENT // 4
    rows = buffer[skip : skip + sum(counts) * width].reshape(-1, width)
    arrays = [rows[start:end] for start, end in pairwise(accumulate(counts, initial=0))]
    return State._make([*arrays, np.array([-1] * width, np.int64), np.zeros(width, np.int64)])
