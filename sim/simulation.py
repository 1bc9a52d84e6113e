"""Run several parameter sets on one formula."""

from collections.abc import Mapping, Sequence

import numpy as np

from sim.formula import Formula
from sim.parameters import as_table
from sim.presets import preset
from sim.runs import Runs, Stop
from sim.solvers import load_solver


def simulate(
    formula: Formula,
    candidates: Sequence[Mapping[str, float] | str],
    max_steps: int = 20_000,
    seed: int = 0,
    *,
    model: str = "dmm",
) -> Runs:
    """Run each candidate from the same start state, which `seed` draws.

    A candidate is a preset's name or a dict of parameters; those left out keep their defaults.
    A run depends only on the formula, its parameters and the seed.
    """
    if isinstance(candidates, Mapping | str):
        raise TypeError("pass a list of candidates, even for one: simulate(formula, [params])")
    if max_steps < 0 or max_steps != int(max_steps):
        raise ValueError(f"max_steps must be a whole number, 0 or more, not {max_steps}")
    solver = load_solver(model)
    values = [preset(solver.parameters, c) if isinstance(c, str) else c for c in candidates]
    table = as_table(solver.parameters, values)
    caps = np.full(len(table), max_steps, np.int64)
    return solver.run(solver.prepare(formula, seed), table, caps, Stop())
