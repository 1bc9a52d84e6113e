"""One point of a scaling curve: choose among a few candidates, then measure on fresh instances."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sim.parameters import Params
from tuner.measurement import measure
from tuner.problems.source import InstanceSet
from tuner.samples import Bench, Sample, cap_towards

_GROWTH = 2.5  # of the cap, from round to round
_PAST_THE_MEDIAN = 2.6  # standard errors of the share solved: beyond the median's interval


def fastest(
    bench: Bench, instances: InstanceSet, candidates: Sequence[Params], guess: float, limit: int
) -> Params:
    """The lowest median, or else the most solved. The race ends when the first median is known."""
    if len(candidates) == 1:
        return candidates[0]
    cap = cap_towards(guess, limit)
    while True:
        ranks = [
            (bool(s.error), math.inf if s.median is None else s.median, -s.solved)
            for s in bench.to_cap(instances, candidates, cap)
        ]
        if min(ranks)[:2] < (False, math.inf):
            # Ties go to the first, since the share solved depends on the guess.
            return candidates[min(range(len(ranks)), key=lambda index: ranks[index][:2])]
        if cap >= limit:
            return candidates[ranks.index(min(ranks))]
        cap = cap_towards(_GROWTH * cap, limit)


def measured(
    bench: Bench, instances: InstanceSet, params: Params, guess: float, limit: int, cpu_time: bool
) -> dict[str, Any]:
    """The median with its interval, from runs that go just far enough to give both."""
    n, formulas = len(instances), len(instances) / instances.restarts
    needed = min(n, math.ceil(n * (0.5 + 0.5 * _PAST_THE_MEDIAN / math.sqrt(formulas))) + 1)

    def next_cap(_: int, sample: Sample) -> int | None:
        enough = np.isfinite(sample.steps).sum() >= needed or sample.cap >= limit
        return None if enough else cap_towards(_GROWTH * sample.cap, limit)

    (sample,) = bench.deepen(instances, [params], [cap_towards(2 * guess, limit)], next_cap)
    point: dict[str, Any] = {"size": instances.size, "params": params, "error": sample.error}
    if sample.error:
        return point | dict.fromkeys(("median", "interval", "solved", "cpu_seconds"))
    # Cut where any guess would have got to, so that the guess leaves no trace.
    cap = int(min(np.sort(sample.steps)[needed - 1], limit))
    sample = replace(sample, cap=cap, steps=np.where(sample.steps <= cap, sample.steps, np.inf))
    median, seconds = sample.median, None
    if cpu_time and median is not None:
        seconds = median * bench.lab.seconds_per_step(bench.solver, instances, [params], limit)[0]
    return point | {
        "median": median,
        "interval": measure([sample], None).document()["median_intervals"][0],
        "solved": sample.solved if median is None else None,
        "cpu_seconds": seconds,
    }
