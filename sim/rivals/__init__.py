"""Other solvers behind the same interface, to compare a memcomputing machine with."""

from sim.runs import Solver

RIVALS: dict[str, Solver] = {}
