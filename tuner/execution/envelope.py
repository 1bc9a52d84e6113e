"""Tasks and their outcomes as bytes, which only the driver and the worker open."""

import pickle
import socket
import traceback
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any

from sim.runs import Stop
from tuner.errors import RunError

_PROTOCOL = 5  # the first that takes an array as a plain buffer


@cache
def _release() -> bytes:
    return version("dmm-tuner").encode()


def sealed(work: Callable[[Any, Stop], Any], task: Any) -> bytes:
    return _release() + b"\n" + pickle.dumps((work, task), _PROTOCOL)


def perform(envelope: bytes) -> bytes:
    """On a worker. Another release might compute other numbers, so it must not take part."""
    release, _, content = envelope.partition(b"\n")
    try:
        if release != _release():
            raise RunError(
                f"the Ray node {socket.gethostname()} has dmm-tuner {_release().decode()}, and "
                f"this machine {release.decode()}; install the same version everywhere"
            )
        work, task = pickle.loads(content)
        return pickle.dumps((work(task, Stop()), None), _PROTOCOL)
    except Exception as error:
        error.add_note(f"On a Ray worker:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))


def opened(outcome: bytes) -> Any:
    """The result, or the exception raised as if the task had run here."""
    result, error = pickle.loads(outcome)
    if error is not None:
        raise error
    return result
