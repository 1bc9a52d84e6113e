"""The probe that groups flips into avalanches while the runs go on.

A run keeps only the flips of the last window, in a ring. They form a union-find forest in which
each avalanche's root is its newest flip, so an avalanche is over when its root leaves the ring.
Flips are numbered from 0 in each run, and flip f lies at `f & (capacity − 1)`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.kernel.compiling import inlined
from sim.kernel.probes import FINISHERS, OBSERVERS
from sim.kernel.state import State

Integers = NDArray[np.int64]
Bits = NDArray[np.uint64]

NONE = -1


class Watch(NamedTuple):
    neighbours: Integers  # those of variable n are neighbours[starts[n]:starts[n + 1]]
    starts: Integers
    by_steps: bool  # whether the clock counts steps in place of time
    # [run]
    windows: NDArray[np.float64]
    clock: NDArray[np.float64]
    flips: Integers
    oldest: Integers  # the first flip that is still in the ring
    overflowed: NDArray[np.bool_]
    counts: Integers  # [run, size]
    repeats: Integers  # [run, size]
    # [seat, variable]
    true: NDArray[np.bool_]
    latest: Integers  # the variable's last flip
    # [seat, place in the ring]
    time: NDArray[np.float64]
    parent: Integers  # a later flip of the same avalanche, or the flip itself
    earlier: Integers  # the same variable's flip before, unless known to share the avalanche
    members: Bits  # [seat, place, word] at a root, the avalanche's variables
    ended: Bits  # [seat, word] the variables of the avalanche that ended last


def new_watch(
    neighbours: Integers,
    starts: Integers,
    windows: NDArray[np.float64],
    by_steps: bool,
    width: int,
    capacity: int,
) -> Watch:
    """`capacity`, a power of two, is how many flips a window may hold."""
    N, runs, ring = len(starts) - 1, len(windows), (width, capacity)
    words = N // 64 + 1
    return Watch(
        neighbours,
        starts,
        by_steps,
        windows,
        clock=np.zeros(runs),
        flips=np.zeros(runs, np.int64),
        oldest=np.zeros(runs, np.int64),
        overflowed=np.zeros(runs, bool),
        counts=np.zeros((runs, N + 1), np.int64),
        repeats=np.zeros((runs, N + 1), np.int64),
        true=np.zeros((width, N), bool),
        latest=np.full((width, N), NONE, np.int64),
        time=np.zeros(ring),
        parent=np.zeros(ring, np.int64),
        earlier=np.zeros(ring, np.int64),
        members=np.zeros((*ring, words), np.uint64),
        ended=np.zeros((width, words), np.uint64),
    )


@inlined
def _watch_step(w: Watch, s: State) -> None:
    for lane in range(len(s.run)):
        run, seat = s.run[lane], s.seat[lane]
        if run < 0:
            continue
        begun = s.step[lane] > 0
        if begun:
            w.clock[run] += 1.0 if w.by_steps else s.dt[0, lane]
        for n in range(len(s.v)):
            true = s.v[n, lane] > 0
            if true != w.true[seat, n]:
                w.true[seat, n] = true
                if begun:
                    add_flip(w, seat, run, n)


@inlined
def add_flip(w: Watch, seat: int, run: int, variable: int) -> None:
    """The variable flips now, by the run's clock."""
    _expire(w, seat, run, w.clock[run])
    flip, oldest, mask = w.flips[run], w.oldest[run], w.time.shape[1] - 1
    if flip - oldest > mask:
        w.overflowed[run] = True
        return
    w.flips[run] += 1
    place = flip & mask
    w.time[seat, place], w.parent[seat, place] = w.clock[run], flip
    w.earlier[seat, place], w.latest[seat, variable] = w.latest[seat, variable], flip
    for word in range(w.members.shape[2]):
        w.members[seat, place, word] = 0
    w.members[seat, place, variable >> 6] = np.uint64(1) << np.uint64(variable & 63)

    for i in range(w.starts[variable], w.starts[variable + 1]):
        other = w.latest[seat, w.neighbours[i]]
        while other >= oldest:
            _absorb(w, seat, other, flip)
            before = w.earlier[seat, other & mask]
            w.earlier[seat, other & mask] = NONE  # from now on they share an avalanche
            other = before


@inlined
def _absorb(w: Watch, seat: int, other: int, flip: int) -> None:
    """Make `flip` the root of the other's avalanche, and of every flip on the way there."""
    mask = w.time.shape[1] - 1
    while other != flip:
        parent = w.parent[seat, other & mask]
        w.parent[seat, other & mask] = flip
        if parent == other:
            for word in range(w.members.shape[2]):
                w.members[seat, flip & mask, word] |= w.members[seat, other & mask, word]
            return
        other = parent


@inlined
def _expire(w: Watch, seat: int, run: int, now: float) -> None:
    """Drop the flips whose window has passed, and count the avalanches that end with them."""
    while w.oldest[run] < w.flips[run]:
        place = w.oldest[run] & (w.time.shape[1] - 1)
        if now - w.time[seat, place] < w.windows[run]:
            return
        if w.parent[seat, place] == w.oldest[run]:
            size, same = 0, True
            for word in range(w.members.shape[2]):
                bits = w.members[seat, place, word]
                same &= bits == w.ended[seat, word]
                w.ended[seat, word] = bits
                while bits:
                    bits &= bits - np.uint64(1)
                    size += 1
            w.counts[run, size] += 1
            w.repeats[run, size] += same
        w.oldest[run] += 1


@inlined
def end_run(w: Watch, seat: int, run: int) -> None:
    """Count the avalanches that are still open, and clear the seat."""
    _expire(w, seat, run, np.inf)
    for n in range(w.latest.shape[1]):
        w.latest[seat, n] = NONE
    for word in range(w.ended.shape[1]):
        w.ended[seat, word] = 0


OBSERVERS[Watch] = _watch_step
FINISHERS[Watch] = end_run
