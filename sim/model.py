"""What a memcomputing model declares: parameters, memories and two update rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NoReturn

from sim.expression import Operand, Value
from sim.parameters import Parameter
from sim.spelling import unknown

DT0 = Parameter(
    "dt0",
    1.0,
    0.05,
    4,
    above=0,
    log=True,
    help="Numerator of the adaptive step; above 1 the equations are not followed",
)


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

    _what: str
    _values: Mapping[str, Value]

    def __init__(self, what: str, values: Mapping[str, Value]) -> None:
        vars(self).update(_what=what, _values=values)

    def __getattr__(self, name: str) -> Value:
        if name not in self._values:
            raise AttributeError(unknown(self._what, name, self._values))
        return self._values[name]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise TypeError(f"a rule cannot assign to a {self._what}; use a local variable")

    def __getitem__(self, name: str) -> NoReturn:
        raise TypeError(f"write .{name} in place of [{name!r}]")

    def __dir__(self) -> list[str]:
        return list(self._values)


class Model:
    """The equations of one clause. The integrator supplies everything else.

    Both rules see the parameters `p`, the clause's memories `x` and its cost `C`. A literal's
    distance from true is ½(1 − q v), from 0 to 1, and `C` is the smallest in the clause.
    The parameter `dt0` scales the adaptive step; a model that does not declare it gets `DT0`.
    """

    parameters: ClassVar[Sequence[Parameter]] = ()
    memories: ClassVar[Sequence[Memory]] = ()

    def force(self, p: Named, x: Named, C: Value, own: Value, others: Value) -> Operand:
        """The clause's push on one literal towards true; dv/dt sums q × force over clauses.

        `own` is this literal's distance, `others` the smallest among the rest (1 if none).
        """
        raise NotImplementedError("add def force(self, p, x, C, own, others) to the class")

    def rates(self, p: Named, x: Named, C: Value) -> Mapping[str, Operand]:
        """dx/dt of each memory, by name."""
        return {}
