"""Named parameter sets."""

from collections.abc import Sequence

from sim.models.dmm import PARAMETERS
from sim.parameters import Parameter, Params, complete
from sim.spelling import unknown

PRESETS: dict[str, Params] = {
    "paper": {p.name: p.default for p in PARAMETERS if not p.optional},
    "bearden2020": {
        "alpha_by_beta": 5 / 20,
        "beta": 20.0,
        "gamma": 0.25,
        "delta_by_gamma": 0.05 / 0.25,
        "zeta": 1e-3,
        "dt0": 1.0,
    },
    # The winner of studies/tuned.yaml, unrounded so that its runs can be repeated exactly.
    "tuned": {
        "alpha_by_beta": 0.6371475117799565,
        "beta": 42.27953531158397,
        "gamma": 0.10471396754154366,
        "delta_by_gamma": 0.024724059193462048,
        "zeta": 0.3525343156686544,
        "dt0": 3.3423092944588193,
    },
}


def preset_names(parameters: Sequence[Parameter]) -> list[str]:
    """The presets whose every value the solver takes, and `default`, its own defaults."""
    names = {parameter.name for parameter in parameters}
    return [*(name for name, values in PRESETS.items() if values.keys() <= names), "default"]


def preset(parameters: Sequence[Parameter], name: str) -> Params:
    if name not in preset_names(parameters):
        raise ValueError(unknown("preset", name, preset_names(parameters)))
    return complete(parameters, PRESETS.get(name, {}))
