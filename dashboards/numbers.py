"""Numbers as a reader sees them."""

from collections.abc import Sequence


def number(value: float | None, digits: int = 3) -> str:
    if value is None:
        return "?"
    whole = isinstance(value, int) or abs(value) >= 10**digits - 0.5
    return f"{value:,.0f}" if whole else f"{value:.{digits}g}"


def span(interval: Sequence[float | None]) -> str:
    return f"{number(interval[0])} to {number(interval[1])}"


def estimate(value: float | None, interval: Sequence[float | None] | None) -> str:
    return f"{number(value)} ({span(interval)})" if interval else number(value)
