"""Solvers by name."""

from functools import cache

from sim.equations import trace
from sim.models.bearden2020 import Bearden2020
from sim.models.dmm import DMM
from sim.runs import Solver
from sim.spelling import unknown

MODELS = {"dmm": DMM, "bearden2020": Bearden2020}


@cache
def load_solver(name: str) -> Solver:
    if name not in MODELS:
        raise ValueError(unknown("model", name, MODELS))
    return trace(MODELS[name], name)
