"""The building blocks of a study's sections."""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from sim.spelling import unknown
from tuner.spec.document import Location


class FieldError(ValueError):
    """A mistake in the field at `location`, counted from the section that is being checked."""

    def __init__(self, location: Location, message: str) -> None:
        super().__init__(message)
        self.location = location


@contextmanager
def at(*location: str | int) -> Iterator[None]:
    """Attribute any ValueError to a field."""
    try:
        yield
    except ValueError as error:
        inner = error.location if isinstance(error, FieldError) else ()
        raise FieldError((*location, *inner), str(error)) from None


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("expected one number")
    try:
        result = float(value.replace("−", "-") if isinstance(value, str) else value)
    except ValueError:
        comma = "," in str(value)
        fix = "; write a decimal point, and no thousands separator" if comma else ""
        raise ValueError(f"expected a number, not {str(value)[:40]!r}{fix}") from None
    if not math.isfinite(result):
        raise ValueError(f"expected a finite number, not {str(value)[:40]!r}")
    return result


def whole_number(value: Any) -> int:
    if not number(value).is_integer():
        raise ValueError(f"expected a whole number, not {value}")
    return int(Decimal(str(value).replace("−", "-")))  # a float would round a long seed


def _seconds(value: Any) -> float:
    match = re.fullmatch(r"(.*?)\s*(s|m|min|h|d)", str(value))
    if not match:
        return number(value)
    return number(match[1]) * {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}[match[2]]


def _printable(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must be one line of text, without control characters")
    return text


def listed(value: Any) -> Any:
    """One value where a list is expected is a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(number)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(whole_number)]
Seed = Annotated[Whole, Field(ge=0, lt=2**63)]
Size = Annotated[Whole, Field(ge=1, le=10**7)]
Instances = Annotated[Whole, Field(ge=1, le=10**6)]
Steps = Annotated[Whole, Field(ge=1, le=10**12)]
Seconds = Annotated[float, BeforeValidator(_seconds), Field(gt=0)]
Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_printable)]


class Section(BaseModel):
    """Refuses unknown fields, and takes an empty field as one left out."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    SHORTHAND: ClassVar[str | None] = None  # the field that a bare value stands for

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        data = cls.spelled_out(data)
        if not isinstance(data, dict):
            raise ValueError(
                f"expected fields, one `name: value` each: {', '.join(cls.model_fields)}"
            )
        for key in data:
            if key not in cls.model_fields:
                home = next((path for path in cls.paths() if path.endswith(f".{key}")), None)
                message = unknown("field", key, cls.model_fields)
                raise FieldError(
                    (key,), f"unknown field; did you mean {home}?" if home else message
                )
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        """The full form of a section that was written in short."""
        return {cls.SHORTHAND: data} if cls.SHORTHAND and isinstance(data, str) else data

    @classmethod
    def paths(cls) -> Iterator[str]:
        for name, info in cls.model_fields.items():
            yield name
            if isinstance(info.annotation, type) and issubclass(info.annotation, Section):
                yield from (f"{name}.{path}" for path in info.annotation.paths())

    def plain(self) -> dict[str, Any]:
        """As JSON data that reads back as the same section."""
        return self.model_dump(mode="json", exclude_none=True)


def one_of(what: str, *choices: str) -> AfterValidator:
    def check(value: str) -> str:
        if value not in choices:
            raise ValueError(unknown(what, value, choices))
        return value

    return AfterValidator(check)
