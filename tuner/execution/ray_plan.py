"""Which Ray node to start, and the environment that keeps it to itself."""

import os
import secrets
import site
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tuner.errors import InputError

DEFAULT_PORT = 6379

_QUIET = {
    # Otherwise Ray finds its address by routing to a public one. We name the address ourselves.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "nowhere",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # it would upload the working folder
}
_DEFAULTS = {
    "RAY_py_gcs_connect_timeout_s": "10",
    "RAY_worker_niceness": "0",
    # A worker serves one study. With Ray's one second, studies that share a core would kill each
    # other's worker at every turn, and spend their time loading kernels.
    "RAY_idle_worker_killing_time_threshold_ms": "600000",
}
_NOT_FOR_WORKERS = ("TUNER_", "PGPASS", "RAY_ADDRESS")
_NOT_FOR_A_PRIVATE_RAY = ("RAY_AUTH_", "RAY_REDIS_", "RAY_GCS_SERVER_PORT", "RAY_USE_TLS")


@dataclass(frozen=True)
class Plan:
    """A node that joins the head at `join`, or else is a head at `host` and `port`."""

    workers: int
    join: str | None = None
    host: str = "127.0.0.1"
    port: int = 0  # any that is free, for a private Ray
    takes_tasks: bool = True  # from the process that starts it

    @property
    def private(self) -> bool:
        return not (self.join or self.port)

    def environment(self) -> dict[str, str]:
        dropped = _NOT_FOR_WORKERS + (_NOT_FOR_A_PRIVATE_RAY if self.private else ())
        values = {key: value for key, value in os.environ.items() if not key.startswith(dropped)}
        # The node has another HOME, TMPDIR and working folder; what lay in ours stays there.
        home = Path(os.path.expanduser("~"))
        kept = {
            "PYTHONUSERBASE": site.getuserbase(),
            "XDG_CACHE_HOME": str(home / ".cache"),  # Numba's, for a read-only install
            "RAY_TMPDIR": tempfile.gettempdir(),  # where `auto` looks
        }
        if self.private:
            values |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        elif os.path.isfile(home / ".ray/auth_token"):
            kept["RAY_AUTH_TOKEN_PATH"] = str(home / ".ray/auth_token")
        for key in ("PYTHONPATH", "NUMBA_CACHE_DIR", "RAY_AUTH_TOKEN_PATH"):
            if values.get(key):
                values[key] = os.pathsep.join(map(os.path.abspath, values[key].split(os.pathsep)))
        return _DEFAULTS | kept | values | _QUIET


def checked_address(address: str) -> str:
    """HOST:PORT, or `auto` for a cluster that has a node on this machine."""
    if address == "auto":
        return address
    host, _, port = address.rpartition(":") if ":" in address else (address, "", str(DEFAULT_PORT))
    if not host or "/" in host or not (port.isdecimal() and 1024 <= int(port) <= 65535):
        raise InputError(
            "--ray and RAY_ADDRESS take the head's HOST:PORT, such as 127.0.0.1:6379, or `auto`"
            + ("; Ray Client's ray:// is not supported" if "://" in address else "")
        )
    return f"{host}:{port}"
