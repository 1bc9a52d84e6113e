"""One candidate's runs at one size, and how they are obtained."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from sim.parameters import Params
from sim.runs import Solver
from tuner.execution.lab import Lab
from tuner.execution.tasks import SKIP
from tuner.problems.source import InstanceSet

Steps = NDArray[np.float64]


def median(steps: Steps) -> Steps:
    """Along the last axis: the steps by which at least half are solved, as in the paper."""
    middle = (steps.shape[-1] - 1) // 2
    return np.partition(steps, middle, axis=-1)[..., middle]


@dataclass(frozen=True, eq=False)
class Sample:
    """A run that `cap` steps did not solve is censored: its entry is infinite, never a time."""

    size: int
    steps: Steps
    cap: int
    restarts: int = 1
    clause_steps: int = 0  # what obtaining it cost
    error: str | None = None
    seconds_per_step: float | None = None  # of CPU time, where it was measured

    @property
    def median(self) -> int | None:
        value = float(median(self.steps))
        return int(value) if math.isfinite(value) else None

    @property
    def solved(self) -> float:
        return float(np.isfinite(self.steps).mean())


# Given a candidate's index and its sample so far: a higher cap, or None if that is enough.
NextCap = Callable[[int, Sample], int | None]


@dataclass(frozen=True)
class Bench:
    """A solver and the workers that run it."""

    lab: Lab
    solver: Solver
    done: Callable[[int], None] | None = field(default=None, compare=False)

    def to_cap(
        self, instances: InstanceSet, candidates: Sequence[Params], cap: int
    ) -> list[Sample]:
        return self.deepen(instances, candidates, [cap] * len(candidates), lambda *_: None)

    def to_median(
        self,
        instances: InstanceSet,
        candidates: Sequence[Params],
        guesses: Sequence[float],
        limits: Sequence[int],
    ) -> list[Sample]:
        """Stop each candidate once its median is known, or known to be above its limit."""

        def next_cap(candidate: int, sample: Sample) -> int | None:
            if sample.median is not None or sample.cap >= limits[candidate]:
                return None
            return cap_towards(_likely_past_median(sample), limits[candidate])

        caps = [cap_towards(*pair) for pair in zip(guesses, limits, strict=True)]
        return self.deepen(instances, candidates, caps, next_cap)

    def deepen(
        self,
        instances: InstanceSet,
        candidates: Sequence[Params],
        first_caps: Sequence[int],
        next_cap: NextCap,
    ) -> list[Sample]:
        """Run in rounds of rising caps, repeating only the runs that are still unsolved.

        A repeat starts over, which keeps workers free of state. Each candidate's caps depend on
        its own runs alone, so its sample is the same in any company and on any number of workers.
        """
        blank = Sample(instances.size, np.full(len(instances), np.inf), 0)
        samples = [blank] * len(candidates)
        wanted = dict(enumerate(first_caps))
        while wanted:
            columns = [np.where(np.isinf(samples[c].steps), cap, SKIP) for c, cap in wanted.items()]
            caps = np.stack(columns, axis=1).astype(np.int64)
            active = [candidates[c] for c in wanted]
            outcome = self.lab.run(self.solver, instances, active, caps, self.done)
            spent = instances.clauses @ np.minimum(outcome.steps, np.maximum(caps, 0))
            for column, (c, cap) in enumerate(wanted.items()):
                samples[c] = Sample(
                    instances.size,
                    np.minimum(samples[c].steps, outcome.steps[:, column]),
                    cap,
                    instances.restarts,
                    samples[c].clause_steps + int(spent[column]),
                    outcome.errors.get(column),
                )
            open_ = (c for c in wanted if not samples[c].error and samples[c].solved < 1)
            wanted = {c: higher for c in open_ if (higher := next_cap(c, samples[c]))}
        return samples


def cap_towards(guess: float, limit: int) -> int:
    """A cap just short of the limit would risk doing nearly all the work twice."""
    return limit if guess > 0.6 * limit else max(1, math.ceil(guess))


def _likely_past_median(sample: Sample) -> float:
    """Steps are roughly log-normal over instances, with a deviation near 0.6 decades."""
    z = NormalDist().inv_cdf
    factor = 10 ** (0.6 * (z(0.58) - z(max(sample.solved, 0.01))))
    return sample.cap * min(max(factor, 1.5), 10)


def guess_median(size: int, smaller: Sample | None) -> float:
    """A first cap. A poor guess costs time and changes no result."""
    if smaller is None:
        return 0.15 * size**2
    return max(smaller.median or smaller.cap, 1) * (size / smaller.size) ** 2.3
