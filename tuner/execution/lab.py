"""The driver's side of a simulation: split it by instance, run the parts and join them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sim.parameters import Params, as_table
from sim.runs import Solver, Stop
from tuner.errors import RunError
from tuner.execution.executor import Executor, Placement, Result
from tuner.execution.executor import Task as AnyTask
from tuner.execution.tasks import SKIP, Outcome, Task, run_task, time_steps
from tuner.problems.source import InstanceSet
from tuner.progress import Progress

# In clause-steps of a whole vector of lanes, about 10 ns each.
_SMALLEST_TASK = 3e6  # dwarfs the cost of sending it
_LARGEST_TASK = 5e8  # little is lost with its worker
_TASKS_PER_WORKER = 6  # so that all finish at about the same time


class Lab(ExitStack):
    """Starts its workers on first use, so that a finished study needs none."""

    def __init__(self, placement: Placement, progress: Progress) -> None:
        super().__init__()
        self._placement, self._progress = placement, progress
        self._started: Executor | None = None

    @property
    def _executor(self) -> Executor:
        if self._started is None:
            self._started = self.enter_context(self._placement.start(self._progress))
        return self._started

    def map(
        self, work: Callable[[AnyTask, Stop], Result], tasks: Sequence[AnyTask]
    ) -> Iterator[Result]:
        try:
            yield from self._executor.map(work, tasks)
        except (MemoryError, OSError) as error:
            raise RunError(f"a worker cannot go on: {error or 'out of memory'}") from None

    def run(
        self,
        solver: Solver,
        instances: InstanceSet,
        candidates: Sequence[Params],
        caps: NDArray[np.int64],
        done: Callable[[int], None] | None = None,
    ) -> Outcome:
        """`caps` is [instance, candidate]. `done` hears of each batch of finished instances."""
        table = as_table(solver.parameters, candidates)
        rows = np.flatnonzero((caps != SKIP).any(axis=1))
        work = float(caps[rows].max(axis=1) @ instances.clauses[rows])
        parts = [rows[start:end] for start, end in self.shares(len(rows), work)]
        tasks = [Task(solver, [instances.instances[i] for i in p], table, caps[p]) for p in parts]
        joined = Outcome(np.full(caps.shape, np.inf), {})
        for part, outcome in zip(parts, self.map(run_task, tasks), strict=True):
            joined.steps[part] = outcome.steps
            for candidate, error in outcome.errors.items():
                joined.errors.setdefault(candidate, f"{error} at N = {instances.size}")
            if done:
                done(len(part))
        return joined

    def shares(self, n_items: int, work: float) -> list[tuple[int, int]]:
        """Split items, which together take `work` clause-steps, into the ranges of tasks."""
        workers = self._executor.workers
        each = min(_TASKS_PER_WORKER, max(1, round(work / workers / _SMALLEST_TASK)))
        n_tasks = min(n_items, max(workers * each, int(work / _LARGEST_TASK)))
        return list(pairwise(np.linspace(0, n_items, n_tasks + 1).round().astype(int).tolist()))

    def seconds_per_step(
        self, solver: Solver, instances: InstanceSet, candidates: Sequence[Params], cap: int
    ) -> list[float]:
        """The CPU time of one step of each candidate, from short runs on a few instances."""
        some = instances.instances[:: max(1, len(instances) // 16)]
        caps = np.full((len(some), len(candidates)), min(cap, 2000), np.int64)
        task = Task(solver, some, as_table(solver.parameters, candidates), caps)
        (totals,) = self.map(time_steps, [task])
        return [float(seconds / max(steps, 1)) for seconds, steps in totals]
