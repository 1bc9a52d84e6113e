"""Where tasks run. The choice never changes a result."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

from sim.runs import Stop
from tuner.errors import InputError
from tuner.progress import Progress

Task = TypeVar("Task")
Result = TypeVar("Result")


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many tasks can run at once, as of now."""

    def map(self, work: Callable[[Task, Stop], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """Results in the order of the tasks. `work` is a module's function, and may run twice."""


@dataclass(frozen=True)
class Placement:
    ray: str | None = None  # a cluster's address; otherwise a private Ray is started
    threads: bool = False
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.threads and self.ray:
            raise InputError("--threads runs without Ray; drop either it or --ray")
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers must be at least 1, not {self.workers}")

    def start(self, progress: Progress) -> AbstractContextManager[Executor]:
        if self.threads:
            return _threads(self.workers or available_cores())
        from tuner.execution import ray_executor

        if address := self.ray or os.environ.get("RAY_ADDRESS"):
            return ray_executor.on_cluster(address, self.workers, progress)
        return ray_executor.on_private_ray(self.workers or available_cores(), progress)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class _Threads:
    """The compiled loops release the GIL."""

    workers: int
    pool: ThreadPoolExecutor
    stop: Stop

    def map(self, work: Callable[[Task, Stop], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        return self.pool.map(lambda task: work(task, self.stop), tasks)


@contextmanager
def _threads(workers: int) -> Iterator[Executor]:
    executor = _Threads(workers, ThreadPoolExecutor(workers), Stop())
    try:
        yield executor
    finally:
        executor.stop.set()
        executor.pool.shutdown(wait=False, cancel_futures=True)  # a compilation cannot be stopped
