"""The building blocks of a study's sections."""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from sim.spelling import unknown
from tuner.spec.document import Location

LARGEST_SIZE = 10**7

_UNITS = {"": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "m": 60}
_UNITS |= {"h": 3600, "hour": 3600, "d": 86400, "day": 86400}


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
    text = str(value).replace("−", "-")
    try:
        result = float(text)
    except ValueError:
        fix = "a decimal point, and no thousands separator" if "," in text else "64, 0.3 or 1e-4"
        raise ValueError(f"expected a number, not {text[:40]!r}; write {fix}") from None
    if not math.isfinite(result):
        raise ValueError(f"expected a finite number, not {text[:40]!r}")
    return result


def whole_number(value: Any) -> int:
    number(value)
    text = str(value).replace("−", "-")
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):  # twenty thousand, in much of Europe
        raise ValueError(f"{text} is ambiguous; write {text.replace('.', '')} or {text[:-4]}")
    with suppress(ArithmeticError):
        if (exact := Decimal(text)) == int(exact):  # a float would round a long seed
            return int(exact)
    raise ValueError(f"expected a whole number, not {text[:40]}")


def _seconds(value: Any) -> float:
    match = re.fullmatch(r"([\d.e+-]+) *([a-z]*)", str(value).lower())
    unit = _UNITS.get(match[2].removesuffix("s")) if match and match[2] != "ms" else 0
    if not (match and unit):
        raise ValueError("expected seconds, or a time such as 90s, 10min, 1.5h or 2d")
    return number(number(match[1]) * unit)


def _one_line(text: str) -> str:
    """Composed, so that an accent typed on a Mac names the same study."""
    if not text.strip():
        raise ValueError("is empty; write some text")
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text):
        raise ValueError("must be one line of text, without control characters")
    return unicodedata.normalize("NFC", text)


def listed(value: Any) -> Any:
    """One value where a list is expected is a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(number)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(whole_number)]
Seed = Annotated[Whole, Field(ge=0, lt=2**63)]
Size = Annotated[Whole, Field(ge=1, le=LARGEST_SIZE)]
Instances = Annotated[Whole, Field(ge=1, le=10**6)]
Steps = Annotated[Whole, Field(ge=1, le=10**12)]
Seconds = Annotated[float, BeforeValidator(_seconds), Field(gt=0)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]


class Section(BaseModel):
    """Refuses unknown fields, and takes an empty field as one left out."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    SHORTHAND: ClassVar[str | None] = None  # the field that a bare value stands for

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, data: Any, info: ValidationInfo) -> Any:
        if isinstance(data, cls):
            return data
        data = cls.spelled_out(data)
        if not isinstance(data, dict):
            raise ValueError(
                f"expected fields, one `name: value` each: {', '.join(cls.model_fields)}"
            )
        for key in data:
            if key not in cls.model_fields:
                raise FieldError((key,), cls._unknown(key, info.context or cls))
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def _unknown(cls, key: str, root: "type[Section]") -> str:
        """A known field in the wrong section, or wrongly indented, is sent to its own."""
        if key.isdigit():  # {instances: 1,000}
            return "a comma ends a value here; write a decimal point, and no thousands separator"
        if key != "name" and (homes := [p for p in root.paths() if p.endswith(f".{key}")]):
            return f"unknown field here; did you mean {' or '.join(homes)}?"
        return unknown("field", key, cls.model_fields)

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
