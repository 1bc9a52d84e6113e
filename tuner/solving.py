"""Decide one formula as far as a solver can: a checked solution, a proof, or no answer."""

import math
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from sim.dimacs import read_dimacs
from sim.formula import Formula
from sim.parameters import as_table
from sim.propagation import refute
from sim.runs import Stop
from tuner.errors import RunError, blaming
from tuner.parameter_sets import Choice

T = TypeVar("T")


@dataclass(frozen=True)
class Answer:
    status: Literal["SATISFIABLE", "UNSATISFIABLE", "UNKNOWN"]
    reason: str
    steps: int | None = None  # to the solution; a cap is no time
    assignment: list[int] | None = None  # one literal for each variable, in order


def read_formula(path: str, warn: Callable[[str], None]) -> Formula:
    with warnings.catch_warnings(record=True) as caught, blaming():
        warnings.simplefilter("always", UserWarning)
        formula = read_dimacs(path)
    for warning in caught:
        warn(f"warning: {warning.message}")
    return formula


def decide(formula: Formula, choice: Choice, seed: int, cap: int, seconds: float) -> Answer:
    """`seconds` bounds the search alone, or a short one would never outlast the first compile."""
    if proof := refute(formula):
        return Answer("UNSATISFIABLE", proof)

    solver, stop = choice.solver, Stop()
    table = as_table(solver.parameters, [choice.params])
    prepared = solver.prepare(formula, seed)
    interruptibly(lambda: solver.run(prepared, table, np.zeros(1, np.int64), stop), stop, math.inf)
    runs = interruptibly(lambda: solver.run(prepared, table, np.array([cap]), stop), stop, seconds)

    if runs.solved[0]:
        values, steps = runs.assignments[0], int(runs.steps[0])
        if not formula.satisfied_by(values):
            raise RunError(f"{choice.model} returned an assignment that violates a clause")
        literals = np.arange(1, len(values) + 1) * np.where(values, 1, -1)
        return Answer("SATISFIABLE", f"solved in {steps} steps", steps, literals.tolist())
    if runs.diverged[0]:
        return Answer("UNKNOWN", "the state became NaN or infinite; try other parameters")
    if stop.is_set():
        return Answer("UNKNOWN", f"no solution within {seconds:g} s; raise --timeout")
    return Answer("UNKNOWN", f"no solution within {cap} steps; raise --max-steps")


def interruptibly(work: Callable[[], T], stop: Stop, seconds: float) -> T:
    """Compiled code is deaf to Ctrl-C and to the clock, so it runs while this thread listens."""
    deadline = time.monotonic() + seconds
    pool = ThreadPoolExecutor(1)
    try:
        future = pool.submit(work)
        while not wait([future], timeout=0.02).done:
            if time.monotonic() >= deadline:
                stop.set()
    except BaseException:
        stop.set()
        raise
    finally:
        pool.shutdown(wait=False)
    return future.result()
