"""Keep Ray's workers supplied with tasks, without a Ray call for each.

Such a call costs milliseconds of CPU time, and a search makes thousands of short tasks. So one Ray
call is a shift: its worker connects to the foreman, and takes task after task until there has been
none for a while. Ray still places the shifts, and says when one is lost.
"""

import math
import os
import secrets
import socket
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from itertools import count
from multiprocessing import AuthenticationError
from multiprocessing.connection import Connection, answer_challenge, deliver_challenge
from queue import Empty, PriorityQueue
from threading import RLock, Thread
from typing import Any, NamedTuple

from tuner.errors import RunError
from tuner.execution.envelope import perform

RETRIES = 20  # of a task whose worker died; a task that kills every worker must end somewhere
_IDLE_SECONDS = 1.0
_SHIFT_SECONDS = 10.0  # then another study on the cluster may have the core
_CALLING_SECONDS = 60.0
_OVER = b""

Keyed = tuple[int, bytes]  # a task, after the number by which the driver knows it


class Ticket(NamedTuple):
    address: tuple[str, int]
    secret: bytes
    shift: int


def work_shift(ticket: Ticket) -> None:
    """On a worker. Each side proves that it knows the secret before a task is opened."""
    with _call(*ticket.address) as line, _messages(line) as foreman:
        answer_challenge(foreman, ticket.secret)
        deliver_challenge(foreman, ticket.secret)
        foreman.send_bytes(b"%d" % ticket.shift)
        while (task := foreman.recv_bytes()) != _OVER:
            foreman.send_bytes(perform(task))


def _call(host: str, port: int) -> socket.socket:
    patience = time.monotonic() + _CALLING_SECONDS
    while True:
        try:
            return socket.create_connection((host, port), timeout=_CALLING_SECONDS)
        except OSError as error:
            if time.monotonic() > patience:
                raise RunError(
                    f"the Ray node {socket.gethostname()} cannot reach this machine at {host}, "
                    f"port {port}: {error.strerror or error}"
                ) from None
            time.sleep(_CALLING_SECONDS / 30)


def _messages(line: socket.socket) -> Connection:
    line.settimeout(None)
    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)  # firewalls drop a silent line
    if hasattr(socket, "TCP_KEEPIDLE"):
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, 60)
    return Connection(os.dup(line.fileno()))


class Foreman:
    """`start` has Ray call `work_shift`. `report` hears ("done", ...) and ("error", ...).

    One thread admits workers, and one attends to each. Ray's own thread tells of ended shifts.
    """

    def __init__(
        self,
        host: str,
        start: Callable[[Ticket], "Future[None]"],
        report: Callable[[tuple[str, Any]], None],
    ) -> None:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._door = socket.create_server((host, 0), family=family, backlog=socket.SOMAXCONN)
        self._start, self._report = start, report
        self._secret, self._numbers = secrets.token_bytes(32), count()
        self._waiting: PriorityQueue[Keyed] = PriorityQueue()
        self._lock = RLock()  # over all that follows
        self._shifts: dict[int, socket.socket | None] = {}  # None until the worker has come
        self._losses: Counter[int] = Counter()  # by task
        self._cores = self._unfinished = self._no_shows = 0
        self._room = math.inf  # for shifts; less after a loss, since memory may be short
        self._last_loss = "no cause is known"
        Thread(target=self._admit, daemon=True).start()

    def submit(self, tasks: Sequence[Keyed]) -> None:
        with self._lock:
            self._unfinished += len(tasks)
            for task in tasks:
                self._waiting.put(task)
            self._hire()

    def use_cores(self, cores: int) -> None:
        with self._lock:
            self._cores = cores
            self._hire()

    def _hire(self) -> None:
        while len(self._shifts) < min(self._unfinished, max(self._cores, 1), self._room):
            ticket = Ticket(self._door.getsockname()[:2], self._secret, next(self._numbers))
            self._shifts[ticket.shift] = None
            self._start(ticket).add_done_callback(partial(self._ended, ticket.shift))

    def _ended(self, shift: int, future: "Future[None]") -> None:
        cause = getattr(error := future.exception(), "cause", error)
        with self._lock:
            if line := self._shifts.pop(shift):
                with suppress(OSError):  # a machine that vanished would never hang up
                    line.shutdown(socket.SHUT_RDWR)
            elif not self._shifts:
                self._no_shows += 1
            if error:
                self._room, self._last_loss = max(len(self._shifts), 1), first_line(cause or error)
            else:
                self._room += 1
            if isinstance(cause, ImportError):
                self._fail(f"a Ray worker lacks dmm-tuner ({cause}); install it on every node")
            elif isinstance(cause, RunError):
                self._fail(str(cause))
            elif self._no_shows > RETRIES:
                self._fail(f"Ray could not start a worker: {self._last_loss}")
            else:
                self._hire()

    def _fail(self, message: str) -> None:
        self._report(("error", message))

    def _admit(self) -> None:
        while True:
            try:
                Thread(target=self._attend, args=[self._door.accept()[0]], daemon=True).start()
            except ConnectionError:  # the caller has left already
                continue
            except (OSError, RuntimeError) as error:
                return self._fail(f"cannot take on another Ray worker: {error}; limit --workers")

    def _attend(self, line: socket.socket) -> None:
        with line, suppress(OSError, EOFError, AuthenticationError), _messages(line) as worker:
            deliver_challenge(worker, self._secret)
            answer_challenge(worker, self._secret)
            shift = int(worker.recv_bytes())
            with self._lock:
                if shift not in self._shifts:
                    return
                self._shifts[shift], self._no_shows = line, 0
            self._supply(worker)
            worker.send_bytes(_OVER)

    def _supply(self, worker: Connection) -> None:
        end = time.monotonic() + _SHIFT_SECONDS
        task = None
        try:
            while task or time.monotonic() < end:
                if not task:
                    waited_for = self._waiting.get(timeout=_IDLE_SECONDS)
                    if worker.poll():  # it died while idle, which is no fault of this task
                        return self._waiting.put(waited_for)
                    worker.send_bytes((task := waited_for)[1])
                done, task = (task[0], worker.recv_bytes()), None
                try:  # the worker comes first: the driver would take its core to read the news
                    with suppress(Empty):
                        if time.monotonic() < end:
                            worker.send_bytes((task := self._waiting.get_nowait())[1])
                finally:
                    with self._lock:
                        self._unfinished -= 1
                    self._report(("done", done))
        except Empty:
            return
        finally:
            if task:
                self._take_back(task)

    def _take_back(self, task: Keyed) -> None:
        with self._lock:
            self._losses[task[0]] += 1
            if self._losses[task[0]] > RETRIES:
                self._unfinished -= 1
                self._fail(f"a task lost its Ray worker {RETRIES + 1} times: {self._last_loss}")
            else:
                self._waiting.put(task)


def first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]
