"""Locks that die with their holder, so a killed driver never blocks the next."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout
from sqlalchemy import Connection, text
from sqlalchemy.exc import OperationalError

from tuner.storage.database import Database


class Held(Exception):
    """Another process has the lock."""


@contextmanager
def locked_connection(database: Database, name: str, patience: float) -> Iterator[Connection]:
    """A connection for writing, with the named lock held while it lives.

    On PostgreSQL the lock belongs to the connection itself, so no write can outlast it.
    """
    digest = hashlib.sha256(name.encode()).digest()[:8]
    with database.connect_to_write() as connection:
        if not database.file:
            _advisory_lock(connection, int.from_bytes(digest, signed=True), patience)
            yield connection
            return
        folder = database.file.with_name(f"{database.file.name}-locks")
        folder.mkdir(exist_ok=True)
        lock = FileLock(folder / digest.hex())
        try:
            lock.acquire(timeout=patience)
        except Timeout:
            raise Held from None
        try:
            yield connection
        finally:
            lock.release()


def _advisory_lock(connection: Connection, key: int, patience: float) -> None:
    deadline = time.monotonic() + patience
    for setting in ("idle = 30", "interval = 10", "count = 3"):  # frees a vanished host's lock
        connection.exec_driver_sql(f"SET tcp_keepalives_{setting}")
    while not connection.scalar(text("SELECT pg_try_advisory_lock(:key)"), {"key": key}):
        if time.monotonic() > deadline:
            raise Held
        time.sleep(0.1)
    connection.commit()


def is_passing(database: Database, error: OperationalError) -> bool:
    """Whether waiting may help: SQLite is busy, or PostgreSQL is away."""
    if database.file:
        return "is locked" in database.cause(error)
    state = getattr(error.orig, "sqlstate", None)
    return state is None or state.startswith(("08", "57", "40"))
