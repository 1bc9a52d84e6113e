"""Rates from totals over independent batches, and numbers fit for a result document."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def half_width(values: ArrayLike) -> NDArray[np.float64]:
    """Of Student's 95% interval for the mean along the first axis."""
    from scipy.special import stdtrit

    n = np.shape(values)[0]
    return np.asarray(stdtrit(n - 1, 0.975) * np.asarray(values).std(axis=0, ddof=1) / math.sqrt(n))


def rate(counts: ArrayLike, exposures: ArrayLike) -> tuple[float, list[float] | None]:
    """Σ counts / Σ exposures, with Student's 95% interval from the spread between the batches.

    A count of 0 has no spread to go by, so it gets the upper end of a Poisson count.
    """
    y, x = np.asarray(counts, float), np.asarray(exposures, float)
    value, n = float(y.sum() / x.sum()), len(x)
    if value == 0:
        return 0.0, [0.0, float(-math.log(0.025) / x.sum())]
    if n < 2:
        return value, None
    half = float(half_width(y - value * x) / x.mean())
    return value, [max(value - half, 0.0), value + half]


def rounded(data: Any) -> Any:
    """Six digits, because NumPy's logarithms and sums differ in their last bits between CPUs."""
    if isinstance(data, dict):
        return {key: rounded(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [rounded(value) for value in data]
    return float(f"{data:.6g}") if isinstance(data, float) else data
