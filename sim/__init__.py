"""The physics: SAT formulas, memcomputing models and their integrator.

Importing this package does not import Numba; the first simulation does.
"""

from sim.barthel import planted
from sim.formula import Formula
from sim.runs import Runs
from sim.simulation import simulate

__all__ = ["Formula", "Runs", "planted", "simulate"]
