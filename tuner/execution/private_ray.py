"""A Ray of the driver's own, kept by a small guardian process.

The guardian gives Ray an environment of its own, so the user's process keeps its HOME. It waits on
a pipe from the driver, so Ray and its files go away even when the driver is killed outright.
"""

import os
import shutil
import site
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tuner.errors import RunError

# Ray sends usage reports, and uploads the working folder under `uv run`, unless told not to.
QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
# Otherwise Ray finds its address by routing to a public one, and listens there.
LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}

_LONGEST_FOLDER = 32  # Ray adds about 70 bytes, and a socket's path may have 107


@contextmanager
def private_ray(workers: int, environment: Mapping[str, str]) -> Iterator[Callable[[], str]]:
    """Start Ray in the background. Yields a function that waits for its address."""
    short = len(os.fsencode(tempfile.gettempdir())) + len("/tuner-12345678") <= _LONGEST_FOLDER
    folder = Path(tempfile.mkdtemp(prefix="tuner-", dir=None if short else "/tmp"))
    # With this file in its home, Ray does not ask cloud-metadata addresses where it is running.
    (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
    with (folder / "guardian.log").open("w") as log:
        guardian = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(folder), str(workers)],
            env=_environment(folder) | dict(environment),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            cwd=folder,
            start_new_session=True,  # Ctrl-C is for the driver
        )

    def address() -> str:
        assert guardian.stdout
        for line in guardian.stdout:
            if line.startswith("address "):
                return line.split()[1]
        said = (folder / "guardian.log").read_text(errors="replace").strip().splitlines()
        raise RunError(f"Ray did not start ({said[-1] if said else 'no message'}); try --threads")

    try:
        yield address
    finally:
        _end_ray(folder, psutil.Process(guardian.pid))
        guardian.kill()
        guardian.communicate()


def _environment(folder: Path) -> dict[str, str]:
    inherited = {key: value for key, value in os.environ.items() if key != "RAY_ADDRESS"}
    # Python's user packages, and Numba's cache for a read-only install, stay where they were.
    kept = {"PYTHONUSERBASE": site.getuserbase(), "XDG_CACHE_HOME": str(Path.home() / ".cache")}
    return kept | inherited | QUIET | LOOPBACK | {"HOME": str(folder), "TMPDIR": str(folder)}


def _end_ray(folder: Path, guardian: psutil.Process) -> None:
    """Freeze the whole tree first: a process that is killed while it starts another orphans it."""
    frozen = {guardian}
    if guardian.pid != os.getpid():
        with suppress(psutil.Error):
            guardian.suspend()
    with suppress(psutil.Error):
        while found := set(guardian.children(recursive=True)) - frozen:
            frozen |= found
            for process in found:
                with suppress(psutil.Error):
                    process.suspend()
    for process in frozen - {guardian}:
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(folder, ignore_errors=True)


def _guard(folder: Path, workers: int) -> None:
    def outlive_driver() -> None:
        sys.stdin.read()
        _end_ray(folder, psutil.Process())
        os._exit(0)

    watcher = threading.Thread(target=outlive_driver, daemon=True)
    watcher.start()
    from tuner.execution.ray_executor import start_head

    with suppress(BrokenPipeError):
        print("address", start_head(folder, workers), flush=True)
    watcher.join()


if __name__ == "__main__":
    _guard(Path(sys.argv[1]), int(sys.argv[2]))
