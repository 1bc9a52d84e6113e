"""The process that starts a Ray node and calls its workers. No other module imports Ray.

Ray's client takes over signals, prints to standard output, publishes the command line with any
password in it, and ends its process when the head is lost. So it lives here, under the guardian,
and never sees a task. It receives a `Plan`, then a `Ticket` for each shift to start, and sends
("ready", (head, host)), ("cores", count), ("ended", (shift, loss)) and ("error", message).
"""

import logging
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any

import ray
from ray._common.usage import usage_lib
from ray._private import node, parameter, services, utils
from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled

from tuner.errors import RunError
from tuner.execution.ray_plan import Plan

_TOKEN = "put the cluster's token in RAY_AUTH_TOKEN, or name its file in RAY_AUTH_TOKEN_PATH"

Send = Callable[[tuple[str, Any]], None]


class _Node(node.Node):
    def start_api_server(self, **_: Any) -> None:
        """Left out. Even with no dashboard, it reports usage and probes cloud metadata."""


def _start(plan: Plan) -> _Node:
    place = _beside_head(plan.join) if plan.join else _as_head(plan.host, plan.port)
    settings = parameter.RayParams(
        **place,
        num_cpus=plan.workers,
        num_gpus=0,
        resources={"TPU": 0},  # detecting one asks a cloud-metadata address
        object_store_memory=1 << 29,
        temp_dir=str(Path.home()),
        no_monitor=True,
        include_log_monitor=False,
    )
    return _Node(settings, head=not plan.join, shutdown_at_exit=False)


def _require_token() -> None:
    try:
        ensure_token_if_auth_enabled(create_token_if_missing=False)
    except ray.exceptions.AuthenticationError:
        raise RunError(f"Ray needs a token, the same on every machine: {_TOKEN}") from None


def _as_head(host: str, port: int) -> dict[str, Any]:
    _require_token()
    try:
        address = socket.gethostbyname(host)
        socket.create_server((address, port)).close()
    except OSError as error:
        raise RunError(f"cannot listen at {host}:{port}: {error.strerror}") from None
    return {"node_ip_address": address, "gcs_server_port": port}


def _beside_head(address: str) -> dict[str, Any]:
    """Ray itself would keep trying a wrong address for many minutes."""
    try:
        address = services.canonicalize_bootstrap_address(address)
    except ConnectionError:
        raise RunError("no Ray node runs on this machine; give the head's HOST:PORT") from None
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=10).close()
    except OSError as error:
        raise RunError(f"cannot reach Ray at {address}: {error.strerror or error}") from None
    _require_token()
    try:
        client = ray._raylet.GcsClient(address=address)
        head = _head(client)
    except ray.exceptions.AuthenticationError:
        raise RunError(f"Ray at {address} refused the token: {_TOKEN}") from None
    except (ray.exceptions.RayError, OSError):
        raise RunError(f"what answers at {address} is no Ray head; check the port") from None
    theirs = usage_lib.get_cluster_metadata(client)
    try:
        utils.check_version_info(theirs, "")
    except RuntimeError:
        raise RunError(
            "the cluster has Ray {} on Python {}, and this machine Ray {} on Python {}; "
            "install the same versions everywhere".format(
                theirs["ray_version"], theirs["python_version"], *utils.compute_version_info()
            )
        ) from None
    # Other nodes reach us by the route to the head's own address, even if we called it localhost.
    with socket.socket(socket.AF_INET6 if ":" in head else socket.AF_INET, socket.SOCK_DGRAM) as s:
        s.connect((head, int(port)))
        return {"node_ip_address": s.getsockname()[0], "gcs_address": address}


def _head(client: Any) -> str:
    """A head opens its port a moment before it has listed itself."""
    for _ in range(150):
        for found in client.get_all_node_info(timeout=10).values():
            if found.is_head_node:
                return str(found.node_manager_address)
        time.sleep(0.2)
    raise TimeoutError


def _on_worker(address: tuple[str, int], secret: bytes, shift: int) -> None:
    """Travels as code, so it runs on a node that lacks the package and can say so."""
    from tuner.execution.shift import Ticket, work_shift

    work_shift(Ticket(address, secret, shift))


def _ended(send: Send, shift: int, future: "Future[None]") -> None:
    error = future.exception()
    cause = getattr(error, "cause", None) or error
    if isinstance(cause, ImportError):
        send(("error", f"a Ray worker lacks dmm-tuner ({cause}); install it on every node"))
    elif isinstance(cause, RunError):
        send(("error", str(cause)))
    else:
        send(("ended", (shift, cause and _first_line(cause))))


def _watch(own: _Node) -> None:
    while not own.dead_processes():
        time.sleep(0.5)
    guess = "" if own.head else ", as it does when the head is lost"
    print(f"its {own.dead_processes()[0][0]} process ended{guess}", file=sys.stderr, flush=True)
    os._exit(1)


def _count_cores(send: Send) -> None:
    """Nodes come and go."""
    before = None
    while True:
        if (cores := int(ray.cluster_resources().get("CPU", 0))) != before:
            send(("cores", before := cores))
        time.sleep(1)


def _forward(outbox: "SimpleQueue[Any]", channel: Connection) -> None:
    """In a thread, so that we go on receiving while the driver is still sending."""
    while True:
        channel.send(outbox.get())


def _serve(plan: Plan, own: _Node, channel: Connection) -> None:
    outbox: SimpleQueue[Any] = SimpleQueue()
    send = outbox.put
    Thread(target=_forward, args=[outbox, channel], daemon=True).start()
    send(("ready", (own.gcs_address, own.node_ip_address)))
    Thread(target=_watch, args=[own], daemon=True).start()
    if plan.takes_tasks:
        options = {"log_to_driver": False, "logging_level": logging.ERROR}
        ray.init(own.gcs_address, _temp_dir=own.temp_dir, **options)
        Thread(target=_count_cores, args=[send], daemon=True).start()
    signal.signal(signal.SIGTERM, partial(_leave, plan, own))
    remote = ray.remote(num_cpus=1, max_retries=0)(_on_worker)  # the foreman does the retrying
    while True:
        ticket = channel.recv()
        remote.remote(*ticket).future().add_done_callback(partial(_ended, send, ticket.shift))


def _leave(plan: Plan, own: _Node, *_: Any) -> None:
    """A node that just vanished would keep its tasks' cores until the head misses it."""
    if plan.join:
        raylet = own.all_processes["raylet"][0].process
        raylet.terminate()
        raylet.wait()
    os._exit(0)


def _first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]


def _main(channel: Connection) -> None:
    os.set_inheritable(channel.fileno(), False)
    plan = channel.recv()
    try:
        own = _start(plan)
        try:
            _serve(plan, own, channel)
        except (EOFError, ConnectionResetError):  # the driver is gone
            _leave(plan, own)
    except RunError as error:
        channel.send(("error", str(error)))
    except Exception as error:
        advice = "; try --threads" if plan.private else ""
        channel.send(("error", f"Ray did not start: {_first_line(error)}{advice}"))
    os._exit(1)


if __name__ == "__main__":
    _main(Connection(int(sys.argv[1])))
