"""The driver's handle on a Ray node. Ray itself runs in a process of its own: `ray_process`."""

import os
import tempfile
from contextlib import ExitStack, suppress
from typing import Any

from tuner.errors import RunError
from tuner.execution.guardian import guarded
from tuner.execution.ray_plan import Plan


class NodeLost(RunError):
    """Our own Ray node ended, as it does when its head is gone."""


class RayNode(ExitStack):
    """A node on this machine, which ends with the `with` block or with this process."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self._plan = plan

    def start(self) -> str:
        """Returns the head's address. `host` is then ours, as the other nodes know it."""
        if os.name != "posix":
            raise RunError("Ray needs Linux or macOS here; use --threads")
        self._log = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        process = guarded("tuner.execution.ray_process", self._plan.environment(), self._log)
        self._channel = self.enter_context(process)
        self.send(self._plan)
        head, self.host = self.receive()[1]
        return str(head)

    def send(self, message: Any) -> None:
        with suppress(OSError):  # `receive` will say why
            self._channel.send(message)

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
