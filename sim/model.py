"""What a memcomputing model declares: parameters, memories and two update rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from sim.expression import Operand, Value
from sim.parameters import Parameter
from sim.spelling import unknown


@dataclass(frozen=True)
class Memory:
    """One number per clause, kept between `low` and `high`; with `per_clause`, `high` × M."""

    name: str
    start: float
    low: float
    high: float
    per_clause: bool = False


class Named:
    """Values by name: `p.beta`, `x.xs`."""

    def __init__(self, what: str, values: Mapping[str, Value]) -> None:
        self._what, self._values = what, values

    def __getattr__(self, name: str) -> Value:
        if name not in self._values:
            raise AttributeError(unknown(self._what, name, self._values))
        return self._values[name]


class Model:
    """The equations of one clause. The integrator supplies everything else.

    Both rules see the parameters `p`, the clause's memories `x` and its cost `C`. A literal's
    distance from true is ½(1 − q v), from 0 to 1, and `C` is the smallest in the clause.
    The parameter `dt0`, which every model declares, scales the adaptive step.
    """

    parameters: ClassVar[Sequence[Parameter]]
    memories: ClassVar[Sequence[Memory]]

    def force(self, p: Named, x: Named, C: Value, own: Value, others: Value) -> Operand:
        """The clause's push on one literal towards true; dv/dt sums q × force over clauses.

        `own` is this literal's distance, `others` the smallest among the rest (1 if none).
        """
        raise NotImplementedError("the model defines no force(self, p, x, C, own, others)")

    def rates(self, p: Named, x: Named, C: Value) -> Mapping[str, Operand]:
        """dx/dt of each memory, by name."""
        raise NotImplementedError("the model defines no rates(self, p, x, C)")
