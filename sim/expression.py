"""Ordinary arithmetic that records itself.

A model's methods run once, on `Value`s. What they did becomes a `Program`: plain data, which the
kernel inlines, the cache hashes and Ray sends to workers that have never seen the model's file.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from numbers import Real
from typing import NamedTuple, Union

import numpy as np

Operand = Union["Value", float]


class Value:
    """A float32 number in every lane. A comparison gives 1 where it holds and 0 elsewhere."""

    __array_ufunc__ = None

    def __init__(self, op: str, *operands: "Value", constant: float = 0.0) -> None:
        self.op, self.operands, self.constant = op, operands, constant

    def __add__(self, other: Operand) -> "Value":
        return apply("add", self, other)

    def __radd__(self, other: float) -> "Value":
        return apply("add", other, self)

    def __sub__(self, other: Operand) -> "Value":
        return apply("sub", self, other)

    def __rsub__(self, other: float) -> "Value":
        return apply("sub", other, self)

    def __mul__(self, other: Operand) -> "Value":
        return apply("mul", self, other)

    def __rmul__(self, other: float) -> "Value":
        return apply("mul", other, self)

    def __truediv__(self, other: Operand) -> "Value":
        return apply("div", self, other)

    def __rtruediv__(self, other: float) -> "Value":
        return apply("div", other, self)

    def __neg__(self) -> "Value":
        return apply("neg", self)

    def __abs__(self) -> "Value":
        return apply("abs", self)

    def __lt__(self, other: Operand) -> "Value":
        return apply("lt", self, other)

    def __le__(self, other: Operand) -> "Value":
        return apply("le", self, other)

    def __gt__(self, other: Operand) -> "Value":
        return apply("lt", other, self)

    def __ge__(self, other: Operand) -> "Value":
        return apply("le", other, self)

    def __eq__(self, other: Operand) -> "Value":  # type: ignore[override]
        return apply("eq", self, other)

    def __ne__(self, other: Operand) -> "Value":  # type: ignore[override]
        return apply("ne", self, other)

    def __bool__(self) -> bool:
        raise TypeError("a model cannot branch on a value: write where(condition, a, b)")


def where(condition: Operand, then: Operand, otherwise: Operand) -> Value:
    """`then` where the condition holds, `otherwise` elsewhere."""
    return apply("where", condition, then, otherwise)


def minimum(first: Operand, *others: Operand) -> Value:
    """The smallest value; NaN in the first one is passed on."""
    return reduce(lambda a, b: apply("min", a, b), others, as_value(first))


def maximum(first: Operand, *others: Operand) -> Value:
    """The largest value; NaN in the first one is passed on."""
    return reduce(lambda a, b: apply("max", a, b), others, as_value(first))


def apply(op: str, *operands: Operand) -> Value:
    return Value(op, *map(as_value, operands))


def as_value(operand: object) -> Value:
    if isinstance(operand, Value):
        return operand
    if not isinstance(operand, Real):
        raise TypeError(f"expected a number, not {operand!r}")
    return Value("constant", constant=float(np.float32(float(operand))))


class Step(NamedTuple):
    op: str
    operands: tuple[int, ...]  # positions among the inputs, followed by the earlier steps
    constant: float


@dataclass(frozen=True)
class Program:
    n_inputs: int
    steps: tuple[Step, ...]
    outputs: tuple[int, ...]


def record(inputs: Sequence[Value], outputs: Sequence[Value]) -> Program:
    """The steps that lead from the inputs to the outputs, each after its operands."""
    positions = {id(value): position for position, value in enumerate(inputs)}
    steps: list[Step] = []

    def visit(value: Value) -> int:
        if id(value) not in positions:
            steps.append(Step(value.op, tuple(map(visit, value.operands)), value.constant))
            positions[id(value)] = len(inputs) + len(steps) - 1
        return positions[id(value)]

    results = tuple(map(visit, outputs))
    return Program(len(inputs), tuple(steps), results)
