"""The driver's side of Ray. Ray itself runs in a process of its own: see `ray_process`."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from typing import Any

from sim.runs import Stop
from tuner.errors import RunError
from tuner.execution.envelope import opened, sealed
from tuner.execution.executor import Result, Task
from tuner.execution.guardian import guarded
from tuner.execution.ray_plan import Plan
from tuner.progress import Progress

_RESTARTS = 2  # in a row, with no task finished between them
_AT_ONCE = 16  # tasks in a message


class NodeLost(RunError):
    """Our own Ray node ended, as it does when its head is gone."""


class RayNode(ExitStack):
    """A node on this machine, which ends with the `with` block or with this process."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self._plan = plan

    def start(self) -> str:
        """Returns the head's address."""
        if os.name != "posix":
            raise RunError("Ray needs Linux or macOS here; use --threads")
        self._log = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        process = guarded("tuner.execution.ray_process", self._plan.environment(), self._log)
        self._channel = self.enter_context(process)
        self.send(self._plan)
        return str(self.receive()[1])

    def send(self, message: Any) -> None:
        with suppress(ConnectionError):  # `receive` will say why
            self._channel.send(message)

    def has_news(self) -> bool:
        return self._channel.poll()

    def receive(self) -> tuple[str, Any]:
        try:
            kind, content = self._channel.recv()
        except (EOFError, OSError):
            raise NodeLost(f"this machine's Ray node has stopped: {self._last_words()}") from None
        if kind == "error":
            raise RunError(content)
        return kind, content

    def _last_words(self) -> str:
        self._log.seek(0)
        said = self._log.read().decode(errors="replace").strip()
        if "Failed to connect to GCS" in said:
            return "the head no longer answers"
        return said.splitlines()[-1][:300] if said else "it was killed"


class RayExecutor(RayNode):
    """`limit` is the most tasks that may run at once."""

    def __init__(self, plan: Plan, limit: int | None, progress: Progress) -> None:
        super().__init__(plan)
        self._limit, self._progress = limit, progress
        self._started = False
        self._cores: int | None = None
        self._keys = count()
        self._running: dict[int, bytes] = {}
        self._done: dict[int, bytes] = {}
        self._losses = 0

    @property
    def workers(self) -> int:
        while self._cores is None or self.has_news():
            self._listen()
        return max(1, min(self._cores, self._limit or self._cores))

    def map(self, work: Callable[[Task, Stop], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        keyed = [(next(self._keys), task) for task in tasks]
        waiting = keyed.copy()
        for wanted, _ in keyed:
            while wanted not in self._done:
                # Enough to keep every core busy, without copies of all formulas in memory.
                room = min(len(waiting), self._window() - len(self._running), _AT_ONCE)
                if room > 0:
                    new = [(key, sealed(work, task)) for key, task in waiting[:room]]
                    del waiting[:room]
                    self._running.update(new)
                    if self._started:  # or else `_listen` starts Ray and sends them
                        self.send(new)
                if room <= 0 or (self._started and self.has_news()):
                    self._listen()
            yield opened(self._done.pop(wanted))

    def _window(self) -> int:
        return self._limit or 8 * max(1, self._cores or 0)

    def _listen(self) -> None:
        try:
            if not self._started:
                self.start()
                self._started = True
                self.send(list(self._running.items()))
            self._note(*self.receive())
        except NodeLost as error:
            self._losses += 1
            if self._losses > _RESTARTS:
                raise
            self._progress.warn(f"{error}; starting it again")
            self.close()
            self._started, self._cores = False, None

    def _note(self, kind: str, content: Any) -> None:
        if kind == "cores":
            self._cores = content
            if content == 0 and not self._plan.private:
                self._progress.warn("the Ray cluster has no workers; waiting for one to join")
        else:
            key, self._done[key] = content
            del self._running[key]
            self._losses = 0
