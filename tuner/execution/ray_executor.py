"""Tasks on Ray. No other module imports Ray, and this one only once its environment is set."""

import logging
import os
import secrets
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sim.runs import Stop
from tuner.errors import InputError, RunError
from tuner.execution.executor import Executor, Result, Task
from tuner.execution.private_ray import LOOPBACK, QUIET, private_ray
from tuner.progress import Progress

_TOKEN = secrets.token_hex(32)  # one for the process, because Ray reads it once
_RETRIES = 20  # of a task whose worker died; a task that kills every worker must end somewhere


def _call(work: Callable[[Task, Stop], Result], task: Task) -> Result:
    return work(task, Stop())


class _Ray:
    def __init__(self, limit: int | None, progress: Progress) -> None:
        import ray

        self._ray, self._limit, self._progress = ray, limit, progress
        self._remote = ray.remote(num_cpus=1, max_retries=_RETRIES)(_call)
        self._counted, self._cores = -1e9, 0

    @property
    def workers(self) -> int:
        if time.monotonic() - self._counted > 2:  # nodes come and go
            cores = int(self._ray.cluster_resources().get("CPU", 0))
            if cores == 0 and (self._cores or self._counted < 0):
                self._progress.warn("the Ray cluster has no workers; waiting for one to join")
            self._counted, self._cores = time.monotonic(), cores
        return max(1, min(self._cores, self._limit or self._cores))

    def map(self, work: Callable[[Task, Stop], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        ray = self._ray
        results: list[Any] = []
        running: list[Any] = []
        try:
            for task in tasks:
                if self._limit and len(running) >= self._limit:
                    running = ray.wait(running)[1]
                results.append(self._remote.remote(work, task))
                running.append(results[-1])
            for result in results:
                yield ray.get(result)
        except ray.exceptions.RayTaskError as error:
            raise error.cause from None
        except ray.exceptions.RayError as error:
            raise RunError(f"Ray could not finish a task: {_first_line(error)}") from None


@contextmanager
def on_private_ray(workers: int, progress: Progress) -> Iterator[Executor]:
    if _connected():
        yield _Ray(workers, progress)
        return
    token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": os.environ.get("RAY_AUTH_TOKEN") or _TOKEN}
    with private_ray(workers, token) as address, _joined(address, LOOPBACK | token):
        yield _Ray(None, progress)


@contextmanager
def on_cluster(address: str, workers: int | None, progress: Progress) -> Iterator[Executor]:
    if _connected():
        yield _Ray(workers, progress)
        return
    local = address == "auto" or _reach(address).startswith(("127.", "::1"))
    with _joined(lambda: address, LOOPBACK if local else {}):
        yield _Ray(workers, progress)


def start_head(folder: Path, workers: int) -> str:
    """Runs in the guardian of a private Ray."""
    import ray

    context = ray.init(
        address="local",
        num_cpus=workers,
        num_gpus=0,
        resources={"TPU": 0},  # detecting one asks a cloud-metadata address
        object_store_memory=1 << 29,
        include_dashboard=False,
        log_to_driver=False,
        _temp_dir=str(folder),
    )
    return str(context.address_info["gcs_address"])


def _connected() -> bool:
    """Whether the calling program has a Ray of its own, which is then used and left running."""
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


def _reach(address: str) -> str:
    """The head's IP address. Ray itself would keep trying a dead one for many minutes."""
    host, _, port = address.rpartition(":")
    if not host or not port.isdigit() or int(port) > 65535 or "/" in host:
        raise InputError("--ray takes the head's HOST:PORT, such as 127.0.0.1:6379, or `auto`")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), timeout=10) as connection:
            return str(connection.getpeername()[0])
    except OSError as error:
        raise RunError(f"cannot reach Ray at {address}: {error.strerror or error}") from None


@contextmanager
def _joined(address: Callable[[], str], environment: Mapping[str, str]) -> Iterator[None]:
    with _environment(QUIET | dict(environment)):
        import ray
        from ray._private import ray_constants

        if LOOPBACK.items() <= environment.items():  # in case Ray was imported before
            ray_constants.ENABLE_RAY_CLUSTER = False
        found = address()
        on_sigterm = signal.getsignal(signal.SIGTERM)
        try:
            try:
                ray.init(address=found, log_to_driver=False, logging_level=logging.ERROR)
            except (ConnectionError, RuntimeError, ray.exceptions.RayError) as error:
                raise RunError(f"cannot join Ray at {found}: {_first_line(error)}") from None
            finally:
                if threading.current_thread() is threading.main_thread():
                    signal.signal(signal.SIGTERM, on_sigterm)
            yield
        finally:
            ray.shutdown()


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {key: os.environ.get(key) for key in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for key, value in before.items():
            if value is None:
                del os.environ[key]
            else:
                os.environ[key] = value


def _first_line(error: Exception) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]
