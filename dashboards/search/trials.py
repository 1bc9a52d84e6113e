"""Trials as the figures need them: sorted by what their value means, and not too many."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from dashboards.style import Axis, axis, log_axis, plain
from dashboards.view import Row, StudyView

T = TypeVar("T")

_SYMBOLS = {
    "alpha_by_beta": "α/β",
    "beta": "β",
    "gamma": "γ",
    "delta_by_gamma": "δ/γ",
    "zeta": "ζ",
}
_OBJECTIVES = {
    "scaling": "Scaling metric",
    "steps": "Mean log₁₀ steps",
    "collective": "Log₁₀ steps per avalanche",
}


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


def outcomes(trials: Sequence[Row]) -> Outcomes:
    complete = [trial for trial in trials if trial["state"] == "complete"]
    return Outcomes(
        [trial for trial in complete if not trial["censored"]],
        [trial for trial in complete if trial["censored"]],
        [trial for trial in trials if trial["state"] == "pruned"],
    )


def last_stage(view: StudyView) -> list[Row]:
    """Stages use different sizes, so their values cannot share a scale."""
    return [trial for trial in view.trials if trial["stage"] == view.trials[-1]["stage"]]


def record_setters(trials: Iterable[Row]) -> list[Row]:
    """The measured trials that were the best so far."""
    leaders: list[Row] = []
    for trial in trials:
        measured = trial["state"] == "complete" and not trial["censored"]
        if measured and (not leaders or trial["value"] < leaders[-1]["value"]):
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


def thinning_note(found: Outcomes, most: int) -> str:
    many = max(map(len, (found.measured, found.censored, found.stopped))) > most
    return " The best trials and an even sample of the others are drawn." if many else ""


def searched(view: StudyView) -> dict[str, Mapping[str, Any]]:
    """The range of each parameter that is not fixed."""
    space = view.spec.get("search", {}).get("space", {})
    return {name: bounds for name, bounds in space.items() if isinstance(bounds, Mapping)}


def parameter_label(name: str) -> str:
    return f"{_SYMBOLS[name]} ({name})" if name in _SYMBOLS else name


def parameter_axis(name: str, bounds: Mapping[str, Any]) -> Axis:
    return (log_axis if bounds.get("log") else axis)(plain(parameter_label(name)))


def objective_label(view: StudyView) -> str:
    name = view.spec.get("objective", {}).get("name", "")
    return _OBJECTIVES.get(name, f"{name} objective".strip().capitalize())


def value_axis(view: StudyView, **options: Any) -> Axis:
    return axis(f"{plain(objective_label(view))} (lower is better)", **options)
