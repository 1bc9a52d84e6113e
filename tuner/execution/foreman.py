"""Keep Ray's workers supplied with tasks. Ray places their shifts, and says when one has ended."""

import math
import secrets
import socket
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from multiprocessing import AuthenticationError
from multiprocessing.connection import Connection, answer_challenge, deliver_challenge
from queue import Empty, PriorityQueue
from threading import Lock, Thread
from typing import Any

from tuner.execution.shift import OVER, Ticket, messages

RETRIES = 20  # of a task whose worker died; a task that kills every worker must end somewhere
_IDLE_SECONDS = 1.0
_SHIFT_SECONDS = 10.0  # then another study on the cluster may have the core

_Keyed = tuple[int, bytes]


class Foreman:
    """`hire` has Ray call `work_shift`. `report` hears ("done", (key, outcome)) and ("error", why).

    One thread admits workers, and one attends to each. Any thread may call the public methods.
    """

    def __init__(
        self, host: str, hire: Callable[[Ticket], None], report: Callable[[tuple[str, Any]], None]
    ) -> None:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._door = socket.create_server((host, 0), family=family, backlog=socket.SOMAXCONN)
        self._address, self._secret = self._door.getsockname()[:2], secrets.token_bytes(32)
        self._hire_one, self._report, self._numbers = hire, report, count()
        self._waiting: PriorityQueue[_Keyed] = PriorityQueue()
        self._lock = Lock()  # over all that follows
        self._shifts: dict[int, socket.socket | None] = {}  # None until the worker has come
        self._losses: Counter[int] = Counter()  # by task
        self._cores = self._unfinished = self._no_shows = 0
        self._room = math.inf  # for shifts; less after a loss, since memory may be short
        self._last_loss, self._closed = "no cause is known", False
        Thread(target=self._admit, daemon=True).start()

    def submit(self, key: int, task: bytes) -> None:
        with self._lock:
            self._unfinished += 1
            self._waiting.put((key, task))
            self._hire()

    def use_cores(self, cores: int) -> None:
        with self._lock:
            self._cores = cores
            self._hire()

    def shift_ended(self, shift: int, loss: str | None) -> None:
        with self._lock:
            if line := self._shifts.pop(shift):
                _hang_up(line)  # a machine that vanished never would
            elif not self._shifts:
                self._no_shows += 1
            if loss:
                self._room, self._last_loss = max(len(self._shifts), 1), loss
            else:
                self._room += 1
            if self._no_shows > RETRIES:
                self._report(("error", f"Ray could not start a worker: {self._last_loss}"))
            else:
                self._hire()

    def close(self) -> None:
        with self._lock, self._door:
            self._closed = True
            for line in filter(None, [self._door, *self._shifts.values()]):
                _hang_up(line)

    def _hire(self) -> None:
        wanted = 0 if self._closed else min(self._unfinished, max(self._cores, 1), self._room)
        while len(self._shifts) < wanted:
            self._shifts[shift := next(self._numbers)] = None
            self._hire_one(Ticket(self._address, self._secret, shift))

    def _admit(self) -> None:
        try:
            while True:
                with suppress(ConnectionResetError):  # the caller has left already
                    Thread(target=self._attend, args=[self._door.accept()[0]], daemon=True).start()
        except (OSError, RuntimeError) as error:
            if not self._closed:
                self._report(("error", f"cannot admit a Ray worker: {error}; lower --workers"))

    def _attend(self, line: socket.socket) -> None:
        with line, suppress(OSError, EOFError, AuthenticationError), messages(line) as worker:
            deliver_challenge(worker, self._secret)
            answer_challenge(worker, self._secret)
            shift = int(worker.recv_bytes())
            with self._lock:
                if shift not in self._shifts or self._closed:
                    return
                self._shifts[shift], self._no_shows = line, 0
            end = time.monotonic() + _SHIFT_SECONDS
            with suppress(Empty):
                while time.monotonic() < end:
                    task = self._waiting.get(timeout=_IDLE_SECONDS)
                    if worker.poll():  # it died while idle, which is no fault of this task
                        return self._waiting.put(task)
                    self._have_done(worker, task)
            worker.send_bytes(OVER)

    def _have_done(self, worker: Connection, task: _Keyed) -> None:
        key, content = task
        try:
            worker.send_bytes(content)
            outcome = worker.recv_bytes()
        except (OSError, EOFError):
            with self._lock:
                self._losses[key] += 1
                if self._losses[key] <= RETRIES:
                    self._waiting.put(task)
                else:
                    self._unfinished -= 1
                    lost = f"a task lost its Ray worker {RETRIES + 1} times: {self._last_loss}"
                    self._report(("error", lost))
            raise
        with self._lock:
            self._unfinished -= 1
        self._report(("done", (key, outcome)))


def _hang_up(line: socket.socket) -> None:
    """Wakes a thread that is waiting on it."""
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)
