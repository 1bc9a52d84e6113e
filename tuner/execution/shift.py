"""One Ray call that does many tasks.

A Ray call costs milliseconds of CPU time, and a search makes thousands of short tasks. So the call
is a shift: its worker connects to the driver's `Foreman`, and takes tasks until it is sent away.
"""

import os
import socket
import time
from multiprocessing.connection import Connection, answer_challenge, deliver_challenge
from typing import NamedTuple

from tuner.errors import RunError
from tuner.execution.envelope import perform

OVER = b""  # in place of a task
_CALLING_SECONDS = 60.0


class Ticket(NamedTuple):
    address: tuple[str, int]
    secret: bytes
    shift: int


def work_shift(ticket: Ticket) -> None:
    """On a worker. Each side proves that it knows the secret before a task is opened."""
    with _call(*ticket.address) as line, messages(line) as foreman:
        answer_challenge(foreman, ticket.secret)
        deliver_challenge(foreman, ticket.secret)
        foreman.send_bytes(b"%d" % ticket.shift)
        while (task := foreman.recv_bytes()) != OVER:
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


def messages(line: socket.socket) -> Connection:
    line.settimeout(None)
    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)  # firewalls drop a silent line
    if hasattr(socket, "TCP_KEEPIDLE"):
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, 60)
    return Connection(os.dup(line.fileno()))
