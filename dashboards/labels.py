"""What parameters and objectives are called on axes and in tables."""

from collections.abc import Mapping
from typing import Any

from dashboards.style import Axis, axis, log_axis, plain
from dashboards.view import StudyView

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


def parameter_label(name: str) -> str:
    return f"{_SYMBOLS[name]} ({name})" if name in _SYMBOLS else name


def parameter_axis(name: str, bounds: Mapping[str, Any]) -> Axis:
    return (log_axis if bounds.get("log") else axis)(plain(parameter_label(name)))


def objective_label(view: StudyView) -> str:
    name = view.spec.get("objective", {}).get("name", "")
    return _OBJECTIVES.get(name, f"{name} objective".strip().capitalize())


def value_axis(view: StudyView, **options: Any) -> Axis:
    return axis(f"{plain(objective_label(view))} (lower is better)", **options)
