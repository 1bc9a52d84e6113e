"""Metropolis replicas that never swap, one at each temperature.

All draw the same random numbers. Two replicas therefore walk together until one accepts a move
that the other rejects: their difference has little noise, and a shared move is evaluated once.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from optuna.distributions import BaseDistribution

from sim.parameters import Params
from sim.streams import stream
from tuner.tempering.chain import allowance
from tuner.tempering.moves import walk
from tuner.tempering.unit_cube import from_unit, to_coordinate

# Of some positions. One that is above its threshold may be given as infinite.
Energies = Callable[[list[Params], list[float]], Sequence[float]]


class Walked(NamedTuple):
    lowest: list[float]  # by temperature
    acceptance: list[float]


def isolated_replicas(
    energies: Energies,
    space: Mapping[str, BaseDistribution],
    start: Params,
    temperatures: Sequence[float],
    updates: int,
    step: float,
    seed: int,
) -> Walked:
    n, steps = len(temperatures), dict.fromkeys(space, step)
    positions = [tuple(start[name] for name in space)] * n
    current = [*energies([{name: start[name] for name in space}], [math.inf])] * n
    lowest, accepted = current.copy(), [0] * n
    for update in range(updates):
        rise = allowance(1.0, 0.0, stream(seed, "accept", update))
        limits = [energy + t * rise for energy, t in zip(current, temperatures, strict=True)]
        together: dict[tuple[float, ...], list[int]] = {}
        for replica, position in enumerate(positions):
            together.setdefault(position, []).append(replica)

        proposals = []
        for position in together:
            at = {k: to_coordinate(v, space[k]) for k, v in zip(space, position, strict=True)}
            moved = walk(at, steps, stream(seed, "move", update))
            proposals.append({name: from_unit(moved[name], space[name]) for name in space})
        found = energies(proposals, [max(limits[r] for r in group) for group in together.values()])

        for group, proposal, energy in zip(together.values(), proposals, found, strict=True):
            for r in group:
                if math.isfinite(energy) and energy <= limits[r]:
                    positions[r], current[r] = tuple(proposal.values()), energy
                    lowest[r] = min(lowest[r], energy)
                    accepted[r] += 1
    return Walked(lowest, [count / updates for count in accepted])
