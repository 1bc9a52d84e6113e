"""A solver's parameters: declared once, for validation, the search space and the docs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from sim.spelling import unknown

Params = dict[str, float]

FLOAT32_MAX = float(np.finfo(np.float32).max)


@dataclass(frozen=True)
class Parameter:
    """`low` to `high` is the range searched by default; `above` and `below` bound what is valid.

    An `optional` parameter is neither searched nor listed unless the user names it.
    """

    name: str
    default: float
    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    integer: bool = False
    above: float = -math.inf
    below: float = math.inf
    optional: bool = False
    help: str = ""

    def checked(self, value: object) -> float:
        """The value as a plain number, or a ValueError that says what is allowed."""
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"{self.name} must be a number, not {value!r}")
        number = float(value)
        if not abs(number) <= FLOAT32_MAX:
            raise ValueError(f"{self.name} must be a finite float32 number, not {number:g}")
        if number <= self.above:
            raise ValueError(f"{self.name} must be above {self.above:g}, not {number:g}")
        if number >= self.below:
            raise ValueError(f"{self.name} must be below {self.below:g}, not {number:g}")
        if self.integer and not number.is_integer():
            raise ValueError(f"{self.name} must be a whole number, not {number:g}")
        return int(number) if self.integer else number


def find(parameters: Sequence[Parameter], name: str) -> Parameter:
    for parameter in parameters:
        if parameter.name == name:
            return parameter
    raise ValueError(unknown("parameter", name, (p.name for p in parameters)))


def complete(parameters: Sequence[Parameter], values: Mapping[str, object]) -> Params:
    """Check the values and fill in the defaults, in the order of declaration."""
    given = {name: find(parameters, name).checked(value) for name, value in values.items()}
    listed = (p for p in parameters if p.name in given or not p.optional)
    return {p.name: given.get(p.name, p.default) for p in listed}


def as_table(
    parameters: Sequence[Parameter], candidates: Sequence[Mapping[str, object]]
) -> NDArray[np.float32]:
    """One row per candidate and one column per parameter, as the kernels read them."""
    checked = (complete(parameters, candidate) for candidate in candidates)
    rows = [[values.get(p.name, p.default) for p in parameters] for values in checked]
    return np.array(rows, dtype=np.float32).reshape(len(candidates), len(parameters))
