"""What a search minimises."""

from tuner.objectives.collective import Collective
from tuner.objectives.objective import Objective, Score
from tuner.objectives.scaling import C1, C2, Scaling
from tuner.objectives.steps import MeanSteps

__all__ = ["OBJECTIVES", "Objective", "Score", "make_objective"]

OBJECTIVES = ("scaling", "steps", "collective")


def make_objective(
    name: str, sizes: list[int], max_steps: int, c1: float = C1, c2: float = C2
) -> Objective:
    if name == "steps":
        return MeanSteps(tuple(sizes), max_steps)
    if name == "collective":
        return Collective(tuple(sizes), max_steps)
    return Scaling(tuple(sizes), max_steps, c1, c2)
