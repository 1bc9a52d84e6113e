"""Tune digital memcomputing machines. The names here are the whole Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tuner.errors import InputError, RunError

if TYPE_CHECKING:
    from tuner.runner import run
    from tuner.tempering.sampler import ParallelTemperingSampler
    from tuner.views import view

__all__ = ["InputError", "ParallelTemperingSampler", "RunError", "run", "view"]

# Imported on first use, so that the command line and Ray's workers start quickly.
_HOMES = {
    "run": "tuner.runner",
    "ParallelTemperingSampler": "tuner.tempering.sampler",
    "view": "tuner.views",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tuner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
