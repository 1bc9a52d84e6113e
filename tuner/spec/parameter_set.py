"""A preset with overrides, as baselines and starting points are written."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from pydantic import model_serializer

from sim.parameters import Parameter, Params, complete, find
from sim.presets import preset
from tuner.spec.fields import FieldError, Name, Section, at, number

_FORMS = "expected a preset such as paper, or one with changes: {preset: paper, dt0: 0.3}"


class ParameterSet(Section):
    """`paper`, or `{preset: paper, dt0: 0.3}` with an optional `name`."""

    preset: str = "default"
    name: Name | None = None
    overrides: dict[str, float] = {}  # noqa: RUF012 (pydantic copies it)

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        if isinstance(data, str):
            return {"preset": data}
        if not isinstance(data, dict):
            raise ValueError(_FORMS)
        overrides = {}
        for key in data:
            if key not in ("preset", "name"):
                if isinstance(data[key], dict | list) or get_close_matches(key, ["preset"], 1, 0.8):
                    raise FieldError((key,), _FORMS)
                with at(key):
                    overrides[key] = number(data[key])
        return {"preset": data.get("preset"), "name": data.get("name"), "overrides": overrides}

    @model_serializer
    def _as_typed(self) -> Any:
        fields = ({"name": self.name} if self.name else {}) | dict[str, Any](self.overrides)
        return {"preset": self.preset} | fields if fields else self.preset

    @property
    def label(self) -> str:
        changes = (f"{name}={value:g}" for name, value in self.overrides.items())
        return self.name or " ".join([self.preset, *changes])

    def values(self, parameters: Sequence[Parameter]) -> Params:
        for name, value in self.overrides.items():
            with at(name):
                find(parameters, name).checked(value)
        return complete(parameters, preset(parameters, self.preset) | self.overrides)


def by_label(sets: Sequence[ParameterSet], parameters: Sequence[Parameter]) -> dict[str, Params]:
    values: dict[str, Params] = {}
    for index, one in enumerate(sets):
        if one.label in values:
            raise FieldError((index,), f"{one.label!r} is listed twice; remove one, or `name` it")
        with at(index):
            values[one.label] = one.values(parameters)
    return values
