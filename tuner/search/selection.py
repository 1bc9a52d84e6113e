"""Race the finalists on instances that the search has not seen.

The search's best value is mostly luck, and the paper's metric rewards being slow on the smaller
sizes. So the fastest trials race too, and one that another beats at every size cannot win.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import TypedDict

from tuner.caps import guess_after
from tuner.errors import RunError
from tuner.job import Job
from tuner.samples import Sample
from tuner.search.leg import Leg
from tuner.trials import Trial, ranked


class Finalist(TypedDict):
    trial: int
    value: float | None  # None if it failed
    medians: list[int | None]
    dominated: bool


def finalists(trials: Sequence[Trial], count: int) -> list[Trial]:
    """The best by value and the fastest at the largest size, in turn."""
    by_value = ranked(trials)
    by_speed = sorted(by_value, key=lambda t: math.inf if None in t.medians else t.medians[-1] or 0)
    distinct: dict[tuple[float, ...], Trial] = {}
    for trial in chain.from_iterable(zip(by_value, by_speed, strict=True)):
        distinct.setdefault(tuple(trial.params.values()), trial)
    return list(distinct.values())[:count]


def slower_everywhere(medians: Sequence[int | None], other: Sequence[int | None]) -> bool:
    pairs = zip(medians, other, strict=True)
    return all(theirs is not None and (ours is None or ours > theirs) for ours, theirs in pairs)


def choose(race: Sequence[Finalist]) -> int:
    """The trial with the best value among those that no other beats at every size."""
    eligible = [
        (None in f["medians"], f["value"], f["trial"])  # a censored one only if all are
        for f in race
        if f["value"] is not None and not f["dominated"]
    ]
    if not eligible:
        raise RunError("every finalist failed on the selection's instances")
    return min(eligible)[-1]


def select(job: Job, leg: Leg, trials: Sequence[Trial]) -> tuple[Trial, list[Finalist]]:
    entrants = finalists(trials, leg.study.selection.finalists)
    inputs = [[trial.number for trial in entrants], leg.study.selection.instances]
    key = f"selection/{leg.stage}" + (f"/{leg.arm}" if leg.arm else "")
    race = job.store.remember(key, inputs, lambda: _race(job, leg, entrants))
    winner = choose(race)
    return next(trial for trial in entrants if trial.number == winner), race


def _race(job: Job, leg: Leg, entrants: Sequence[Trial]) -> list[Finalist]:
    study, objective = leg.study, leg.objective
    candidates, cap = [trial.params for trial in entrants], study.solver.max_steps
    job.progress.begin(f"{leg.title}Race of {len(entrants)} finalists", len(leg.sizes))

    by_size: list[list[Sample]] = []
    for size in leg.sizes:
        instances = job.setup.source.draw(leg.seed, "selection", size, study.selection.instances)
        if study.search.early_stopping and not objective.needs_every_run(size):
            guesses = [guess_after(size, (s[c] for s in by_size)) for c in range(len(entrants))]
            by_size.append(
                job.bench.to_median(instances, candidates, guesses, [cap] * len(guesses))
            )
        else:
            by_size.append(job.bench.to_cap(instances, candidates, cap))
        by_size[-1] = objective.with_scores(job.bench, instances, candidates, by_size[-1])
        job.progress.advance()

    scores = [objective.score_of(samples) for samples in zip(*by_size, strict=True)]
    medians = [[sample.median for sample in samples] for samples in zip(*by_size, strict=True)]
    sound = [m for m, score in zip(medians, scores, strict=True) if score.value is not None]
    return [
        Finalist(
            trial=trial.number,
            value=score.value,
            medians=own,
            dominated=any(slower_everywhere(own, other) for other in sound),
        )
        for trial, score, own in zip(entrants, scores, medians, strict=True)
    ]
