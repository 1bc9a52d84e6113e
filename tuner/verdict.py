"""Say in plain words how a winner compares with a baseline."""

from typing import Any

from tuner.measurement import Interval


def judged(name: str, sizes: list[int], comparison: dict[str, Any]) -> dict[str, Any]:
    """The comparison, with `better` and the sentences of `verdict`.

    The winner is better only if the whole interval of its gain in the objective is above 0.
    """
    speedups, intervals = comparison["speedups"], comparison["speedup_intervals"]
    better = (comparison["gain_interval"][0] or 0) > 0
    # A baseline that is censored where the winner is not has no value to compare, but has lost.
    better = better or (comparison["gain"] is None and (intervals[-1][0] or 0) > 1)

    opening = "Better than" if better else "NOT shown to be better than"
    sentences = [f"{opening} {name} on the objective."]
    sentences.append(f"Speed-up at N = {sizes[-1]}: {speedup_text(speedups[-1], intervals[-1])}.")
    slower_at = comparison["slower_at"]
    surely = [n for n in slower_at if (intervals[sizes.index(n)][1] or 1) < 1]
    perhaps = [n for n in slower_at if n not in surely]
    for group, doubt in ((surely, ""), (perhaps, ", though within the noise")):
        if group:
            sentences.append(f"SLOWER than {name} at N = {', '.join(map(str, group))}{doubt}.")
    return comparison | {"better": better, "verdict": " ".join(sentences)}


def speedup_text(speedup: float | None, interval: Interval) -> str:
    low, high = interval
    if speedup is not None:
        return f"{speedup:.2f}× ({low:.2f} to {'?' if high is None else f'{high:.2f}'})"
    if low:
        return f"at least {low:.2f}×"
    return "unknown, as too few runs were solved" if high is None else f"at most {high:.2f}×"
