"""A driver's one connection: it holds the study's lock, and waits out a database restart."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError, OperationalError

from tuner.errors import RunError
from tuner.progress import Progress
from tuner.storage.database import Database
from tuner.storage.locks import Held, is_passing, locked_connection

OUTAGE_SECONDS = 1800  # the longest that is waited out

T = TypeVar("T")


class Link(ExitStack):
    def __init__(self, database: Database, name: str, progress: Progress) -> None:
        super().__init__()
        self._database, self._name, self._progress = database, name, progress
        with database.explained():
            self._connection: Connection | None = self._connect(patience=2)

    def _connect(self, patience: float) -> Connection:
        try:
            lock = locked_connection(self._database, f"study {self._name}", patience)
            return self.enter_context(lock)
        except Held:
            raise RunError(
                f"another `tuner run` is working on the study {self._name!r} in {self._database}; "
                "wait for it or stop it, or give this study another name"
            ) from None

    def transact(self, work: Callable[[Connection], T]) -> T:
        """`work` may be repeated, even after a commit whose reply was lost."""
        began, warned = time.monotonic(), False
        with self._database.explained():
            while True:
                try:
                    # The server may need a minute to notice that our last connection is dead.
                    self._connection = self._connection or self._connect(patience=90)
                    with self._connection.begin():
                        return work(self._connection)
                except OperationalError as error:
                    waited = time.monotonic() - began
                    if waited > OUTAGE_SECONDS or not is_passing(self._database, error):
                        raise
                    if waited > 1 and not warned:
                        cause = self._database.cause(error)
                        self._progress.warn(f"waiting for the database {self._database}: {cause}")
                        warned = True
                if not self._database.file:
                    self._connection = None
                    with suppress(DBAPIError):
                        self.close()
                time.sleep(0.25)
