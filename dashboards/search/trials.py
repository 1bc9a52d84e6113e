"""Trials as the figures need them: sorted by what their value means, and not too many."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from dashboards.view import Row, StudyView

T = TypeVar("T")


@dataclass(frozen=True)
class Outcomes:
    measured: list[Row]
    censored: list[Row]  # their values are penalties
    stopped: list[Row]  # pruned: only a bound below the value is known

    @cached_property
    def ceiling(self) -> float:
        """Just above all that was measured: where penalties are drawn, whatever their size."""
        values = [trial["value"] for trial in self.measured] or [0]
        return float(max(values) + 0.08 * ((max(values) - min(values)) or 1))


def is_measured(trial: Row) -> bool:
    return bool(trial["state"] == "complete" and not trial["censored"])


def outcomes(trials: Sequence[Row]) -> Outcomes:
    return Outcomes(
        [trial for trial in trials if is_measured(trial)],
        [trial for trial in trials if trial["state"] == "complete" and trial["censored"]],
        [trial for trial in trials if trial["state"] == "pruned"],
    )


def by_stage(view: StudyView) -> dict[int, list[Row]]:
    """Extending a study adds trials to every stage, so the numbers do not follow the stages."""
    stages: dict[int, list[Row]] = {}
    for trial in view.trials:
        stages.setdefault(trial["stage"], []).append(trial)
    return stages


def last_stage(view: StudyView) -> list[Row]:
    """Stages use different sizes, so their values cannot share a scale."""
    stages = by_stage(view)
    return stages[max(stages)] if stages else []


def record_setters(trials: Iterable[Row]) -> list[Row]:
    """The measured trials that were the best so far."""
    leaders: list[Row] = []
    for trial in trials:
        if is_measured(trial) and (not leaders or trial["value"] < leaders[-1]["value"]):
            leaders.append(trial)
    return leaders


def spaced(items: Sequence[T], most: int) -> list[T]:
    """Evenly spaced, with both ends."""
    if len(items) <= most:
        return list(items)
    return [items[i * (len(items) - 1) // (most - 1)] for i in range(most)]


def thinned(measured: Sequence[Row], most: int) -> list[Row]:
    """A browser slows down on many points. The best are all kept, and a sample of the others."""
    ranked, kept = sorted(measured, key=lambda trial: trial["value"]), most // 10
    return ranked[:kept] + spaced(ranked[kept:], most - kept)


def thinning_note(found: Outcomes, most: int, most_stopped: float = math.inf) -> str:
    """Censored trials get a quarter of the `most` points that measured ones get."""
    many = max(len(found.measured), 4 * len(found.censored)) > most
    many |= len(found.stopped) > most_stopped
    return " The best trials and an even sample of the others are drawn." if many else ""


def searched(view: StudyView) -> dict[str, Mapping[str, Any]]:
    """The range of each parameter that is not fixed."""
    space = view.spec.get("search", {}).get("space", {})
    return {name: bounds for name, bounds in space.items() if isinstance(bounds, Mapping)}
