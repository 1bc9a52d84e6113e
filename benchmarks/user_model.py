"""A model from a user's file against the built-in one: python benchmarks/user_model.py

The two take turns in short slices, on a formula that neither can solve, so that both make the
same number of steps in every lane. The example arrives as it does on a worker, unpickled.
"""

import argparse
import pickle
from pathlib import Path
from time import process_time

import numpy as np

from sim import planted
from sim.formula import Formula
from sim.parameters import as_table
from sim.runs import Solver, Stop
from sim.solvers import load_solver

SIZE, CANDIDATES, STEPS, TARGET = 100, 16, 500, 1.2
MODELS = Path(__file__).parents[1] / "studies" / "models"


def seconds(solver: Solver, formula: Formula, seed: int) -> float:
    table = as_table(solver.parameters, [{"beta": 40 + 5 * i} for i in range(CANDIDATES)])
    prepared, began = solver.prepare(formula, seed), process_time()
    runs = solver.run(prepared, table, np.full(CANDIDATES, STEPS), Stop())
    if runs.solved.any() or runs.diverged.any():
        raise SystemExit("a run ended early, so the times cannot be compared")
    return process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slices", type=int, default=300)
    slices = parser.parse_args().slices
    example = pickle.loads(pickle.dumps(load_solver("plain_rigidity.py:PlainRigidity", MODELS)))
    solvers = (load_solver("dmm"), example)
    formula = Formula.from_clauses(SIZE, [*planted(SIZE).clauses(), [1], [-1]])

    times = [[seconds(solver, formula, seed) for solver in solvers] for seed in range(slices + 1)]
    built_in, users = np.sum(times[1:], axis=0)  # the first slice compiles
    work = slices * CANDIDATES * STEPS * formula.n_clauses
    print(f"N = {SIZE}, ns per clause-step")
    print(f"built in     {1e9 * built_in / work:.2f}\nuser's file  {1e9 * users / work:.2f}")
    print(f"ratio        {users / built_in:.2f}; the target is at most {TARGET}")


if __name__ == "__main__":
    main()
