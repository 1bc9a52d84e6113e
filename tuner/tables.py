"""Results as plain tables and sentences, which the terminal then lays out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Block = Table | str


def figure(value: float | None) -> str:
    if value is None:
        return "?"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 999.5 else f"{value:.3g}"


def with_interval(value: float | None, interval: Sequence[float | None] | None) -> str:
    if interval is None:
        return figure(value)
    return f"{figure(value)} ({figure(interval[0])} to {figure(interval[1])})"


def parameter_table(columns: Mapping[str, Mapping[str, float]]) -> Table:
    names = dict.fromkeys(name for params in columns.values() for name in params)
    rows = [[n, *(f"{p[n]:.4g}" if n in p else "" for p in columns.values())] for n in names]
    return Table("Parameters", ["", *columns], rows)


def measurement_blocks(columns: Mapping[str, Mapping[str, Any]]) -> Iterator[Block]:
    """Measurements on the same instances, side by side."""
    tests = list(columns.values())
    first, rows = tests[0], []
    for i, size in enumerate(first["sizes"]):
        rows.append([f"steps, N = {size}", *(_median(test, i) for test in tests)])
        rows.append(["  solved", *(f"{test['solved'][i]:.1%}" for test in tests)])
        if all("cpu_seconds" in test for test in tests):
            rows.append(["  CPU seconds", *(figure(test["cpu_seconds"][i]) for test in tests)])
    if first["objective"]:
        values = (with_interval(test["value"], test["interval"]) for test in tests)
        rows.append([f"{first['objective']} value", *values])
    title = f"Medians on {first['instances']:,} fresh instances per size (95% intervals)"
    if "formulas" in first:
        counts = ", ".join(f"{count:,}" for count in first["formulas"])
        title = f"Medians of restarts on fresh formulas: {counts} of them (95% intervals)"
    yield Table(title, ["", *columns], rows)
    yield from (
        f"{name} failed: {test['error']}" for name, test in columns.items() if "error" in test
    )


def _median(test: Mapping[str, Any], index: int) -> str:
    if test["medians"][index] is None:
        return f"> {test['max_steps']:,}"
    low, high = test["median_intervals"][index]
    return with_interval(test["medians"][index], (low and int(low), high and int(high)))
