"""Rebuild the chain from a study's trials, since Optuna stores no sampler state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from optuna.trial import FrozenTrial, TrialState

from sim.streams import stream
from tuner.tempering import chain
from tuner.tempering.settings import Settings

MOVE_KEY = "tuner:tempering"  # of a trial's system attributes


@dataclass(frozen=True)
class Move:
    """What is stored with each trial that the sampler proposes."""

    sweep: int
    rung: int
    replica: int
    parent: int | None  # the trial where the replica stood
    energy: float | None  # of the parent
    allowance: float
    temperature: float
    step: float
    leap: bool
    swap_rate: float | None

    @property
    def threshold(self) -> float:
        return math.inf if self.energy is None else self.energy + self.allowance


class Ledger:
    """Reads each trial once, so the cost per trial does not grow with the study."""

    def __init__(self, settings: Settings, seed: int, sign: float) -> None:
        self._settings, self._seed, self._sign = settings, seed, sign
        self.chain = chain.new_chain(settings)
        self.at_sweep_start = self.chain  # leaps aim at it, so telling early changes nothing
        self.trials: Sequence[FrozenTrial] = ()
        self._open: list[int] = []
        self._starts: list[tuple[float, int]] = []
        self._finished_moves = 0

    def catch_up(self, trials: Sequence[FrozenTrial]) -> None:
        unread = [*self._open, *range(len(self.trials), len(trials))]
        self.trials = trials
        self._open = [n for n in unread if not trials[n].state.is_finished()]
        for number in unread:
            if trials[number].state.is_finished():
                self._read(trials[number])

    def next_rung(self, before: int) -> int:
        """The rungs take turns."""
        for number in reversed(range(min(before, len(self.trials)))):
            if move := self.trials[number].system_attrs.get(MOVE_KEY):
                return int(move["rung"] + before - number) % self._settings.replicas
        return 0

    def _read(self, trial: FrozenTrial) -> None:
        complete = trial.state == TrialState.COMPLETE and trial.value is not None
        energy = self._sign * (trial.value or 0) if complete else math.inf
        if MOVE_KEY in trial.system_attrs:
            self._judge(Move(**trial.system_attrs[MOVE_KEY]), trial.number, energy)
        elif not math.isfinite(energy):
            return
        elif self._finished_moves == 0:  # enqueued, or from another sampler
            self._starts = sorted([*self._starts, (energy, trial.number)])[
                : self._settings.replicas
            ]
            self.chain = self.at_sweep_start = chain.seeded(self.chain, self._starts)
        elif energy < self.chain.replicas[0].energy:
            self.chain = chain.moved(self.chain, 0, trial.number, energy)

    def _judge(self, move: Move, number: int, energy: float) -> None:
        settings = self._settings
        rung = move.rung % settings.replicas
        current = self.chain.replicas[rung].energy
        accepted = math.isfinite(energy) and energy <= current + move.allowance
        if accepted:
            self.chain = chain.moved(self.chain, rung, number, energy)
        if settings.adapt and move.parent is not None and not move.leap:
            self.chain = chain.with_adapted_step(self.chain, rung, accepted)

        self._finished_moves += 1
        if self._finished_moves % settings.replicas == 0:
            # Swaps cost no evaluation; enough of them let a good find reach the cold end at once.
            rounds = settings.replicas if settings.adapt else 1
            self.chain = chain.swapped(
                self.chain, rounds, stream(self._seed, "swap", self.chain.sweep)
            )
            if settings.adapt:
                self.chain = chain.with_adapted_ladder(self.chain, settings.t_max)
            self.at_sweep_start = self.chain
