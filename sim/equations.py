"""A model turned into plain data, which the lane kernel can run."""

import hashlib
import inspect
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cache, cached_property, lru_cache
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from sim.declaration import DeclarationError, check_spelling, declared_memories, declared_parameters
from sim.expression import Program, Value, as_value, maximum, minimum, record
from sim.formula import Formula
from sim.layout import Layout, lay_out
from sim.model import Memory, Model, Named
from sim.parameters import Parameter
from sim.runs import Runs, Stop
from sim.spelling import unknown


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
        """Stored with studies, so the fields of `Memory`, `Program` and `Step` must not change."""
        constants = [(p.name, p.default if p.optional else None) for p in self.parameters]
        text = repr((constants, self.memories, self.force, self.advance))
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps([getattr(self, field.name) for field in fields(self)])

    def __reduce__(self) -> tuple[Callable[[bytes], "Equations"], tuple[bytes]]:
        """Every task carries its equations, so they are packed once and unpacked once."""
        return _unpickled, (self._pickled,)

    def prepare(self, formula: Formula, seed: int) -> Layout:
        return lay_out(formula, seed)

    def run(
        self, prepared: Layout, table: NDArray[np.float32], caps: NDArray[np.int64], stop: Stop
    ) -> Runs:
        return _integrate()(self, prepared, table, caps, stop)


@lru_cache(32)
def _unpickled(data: bytes) -> Equations:
    return Equations(*pickle.loads(data))


@cache
def _integrate() -> Callable[..., Runs]:
    from sim.kernel.integrator import integrate  # imports Numba

    return integrate


def trace(model_class: type[Model], name: str) -> Equations:
    """Call the model's two rules once and keep what they compute."""
    check_spelling(model_class)
    model = model_class()
    parameters, memories = declared_parameters(model), declared_memories(model)
    p = {parameter.name: Value("input") for parameter in parameters}
    x = {memory.name: Value("input") for memory in memories}
    ceilings = [Value("input") for _ in memories]
    C, own, others, dt = (Value("input") for _ in range(4))
    arguments = {"p": Named("parameter", p), "x": Named("memory", x), "C": C}

    push = _returned(_call(model, "force", **arguments, own=own, others=others), "force")
    rates = _checked_rates(_call(model, "rates", **arguments), list(x))
    advanced = [
        minimum(maximum(x[m.name] + dt * rates[m.name], m.low), ceiling)
        for m, ceiling in zip(memories, ceilings, strict=True)
    ]
    shared = [*p.values(), *ceilings, *x.values(), C]
    return Equations(
        name,
        parameters,
        memories,
        force=_recorded("force", [*shared, own, others], [push]),
        advance=_recorded("rates", [*shared, dt], advanced),
    )


def _call(model: Model, rule: str, **arguments: object) -> object:
    method = getattr(model, rule)
    try:
        inspect.signature(method).bind(*arguments.values())
    except TypeError:
        raise DeclarationError(f"write def {rule}(self, {', '.join(arguments)}):", rule) from None
    return method(*arguments.values())


def _returned(result: object, rule: str, memory: str | None = None) -> Value:
    if not isinstance(result, Value | Real):
        what = rule if memory is None else f"the rate of {memory}"
        raise DeclarationError(f"{what} gives {result!r}; return one number", rule, memory)
    return as_value(result)


def _checked_rates(rates: object, memories: list[str]) -> dict[str, Value]:
    if not isinstance(rates, Mapping):
        example = ", ".join(f'"{name}": ...' for name in memories)
        raise DeclarationError(f"rates must return a dict: return {{{example}}}", "rates")
    for name in rates:
        if name not in memories:
            raise DeclarationError(unknown("memory", name, memories), "rates", name)
    for name in memories:
        if name not in rates:
            message = f'memory {name!r} has no rate; let rates(self, p, x, C) return "{name}": ...'
            raise DeclarationError(message, "rates")
    return {name: _returned(rates[name], "rates", name) for name in memories}


def _recorded(rule: str, inputs: list[Value], outputs: list[Value]) -> Program:
    try:
        return record(inputs, outputs)
    except ValueError as error:
        raise DeclarationError(f"{rule}: {error}", rule) from None
