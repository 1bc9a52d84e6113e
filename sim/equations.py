"""A model turned into plain data, which the lane kernel can run."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sim.expression import Program, Value, as_value, maximum, minimum, record
from sim.formula import Formula
from sim.layout import Layout, lay_out
from sim.model import Memory, Model, Named
from sim.parameters import Parameter
from sim.runs import Runs, Stop


@dataclass(frozen=True)
class Equations:
    """A `Solver`. Both programs first take the constants, then the memories, then C.

    The constants are the parameters, followed by each memory's upper bound.
    """

    name: str
    parameters: tuple[Parameter, ...]
    memories: tuple[Memory, ...]
    force: Program  # (..., own, others) -> the push on a literal
    advance: Program  # (..., dt) -> the memories one Euler step later

    @cached_property
    def fingerprint(self) -> str:
        constants = [(p.name, p.default if p.optional else None) for p in self.parameters]
        text = repr((constants, self.memories, self.force, self.advance))
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def prepare(self, formula: Formula, seed: int) -> Layout:
        return lay_out(formula, seed)

    def run(
        self, prepared: Layout, table: NDArray[np.float32], caps: NDArray[np.int64], stop: Stop
    ) -> Runs:
        from sim.kernel.integrator import integrate  # imports Numba

        return integrate(self, prepared, table, caps, stop)


def trace(model_class: type[Model], name: str) -> Equations:
    """Call the model's two rules once and keep what they compute."""
    model = model_class()
    parameters = {parameter.name: Value("input") for parameter in model.parameters}
    memories = {memory.name: Value("input") for memory in model.memories}
    ceilings = [Value("input") for _ in model.memories]
    C, own, others, dt = (Value("input") for _ in range(4))
    p, x = Named("parameter", parameters), Named("memory", memories)

    push = as_value(model.force(p, x, C, own, others))
    rates = model.rates(p, x, C)
    advanced = [
        minimum(maximum(memories[m.name] + dt * rates[m.name], m.low), ceiling)
        for m, ceiling in zip(model.memories, ceilings, strict=True)
    ]
    shared = [*parameters.values(), *ceilings, *memories.values(), C]
    return Equations(
        name,
        tuple(model.parameters),
        tuple(model.memories),
        force=record([*shared, own, others], [push]),
        advance=record([*shared, dt], advanced),
    )
