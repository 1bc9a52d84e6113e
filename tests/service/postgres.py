"""A PostgreSQL of the test's own on loopback. Import the fixtures `postgres` and `postgres_url`."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

from tests.support import unavailable

PASSWORD = "s3cr@t/{p%ss} word"  # everything that a URL or a format string could trip over


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _binaries():
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    if not found:
        unavailable("PostgreSQL's initdb is not installed")
    return Path(found).resolve().parent


class Postgres:
    def __init__(self, folder, password):
        self.folder, self.password, self.port = folder, password, free_port()
        self.binaries, self.process = _binaries(), None
        self.account = {"cwd": folder}
        if os.geteuid() == 0:  # which PostgreSQL refuses
            self.account |= {"user": 65534, "group": 65534, "extra_groups": []}
            os.chown(folder, 65534, 65534)
        (folder / "password").write_text(password)
        (folder / "password").chmod(0o644)
        options = ["-U", "tuner", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8"]
        initdb = [self.binaries / "initdb", "data", *options, "--no-locale", "--no-sync"]
        subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **self.account)

    def connect(self, database="postgres"):
        where = {"host": "127.0.0.1", "port": self.port, "dbname": database}
        return psycopg.connect(**where, user="tuner", password=self.password, autocommit=True)

    def start(self):
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        with (self.folder / "log").open("a") as log:
            command = [self.binaries / "postgres", *options]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **self.account)
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                return self.connect().close()
            except psycopg.OperationalError:
                time.sleep(0.05)
        pytest.fail(f"PostgreSQL did not start:\n{(self.folder / 'log').read_text()}")

    def stop(self):
        """As in a crash: connections are cut, and the next start recovers from the log."""
        if self.process:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait(60)

    def new_database(self, name=None):
        """The URL of an empty one."""
        name = name or f"test_{uuid.uuid4().hex}"
        with self.connect() as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"postgresql://tuner:{quote(self.password, safe='')}@127.0.0.1:{self.port}/{name}"


@contextmanager
def running_postgres(password=PASSWORD):
    # Not under pytest's folder, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="postgres-", dir="/tmp") as folder:
        server = Postgres(Path(folder), password)
        try:
            server.start()
            yield server
        finally:
            server.stop()


@pytest.fixture(scope="module")
def postgres():
    with running_postgres() as server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    return postgres.new_database()
