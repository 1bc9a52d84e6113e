"""How median steps grow with the size: least squares on their logarithm.

Each size has instances of its own, so the residuals are independent. Intervals come from the
residuals, and so include the noise of any tuning as well as that of the medians.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

Floats = NDArray[np.float64]

LEVEL = 0.05
CLEAR_GAP = 6  # in Akaike's criterion: one law is twenty times as likely as the other


@dataclass(frozen=True)
class _Regression:
    coefficients: Floats  # the intercept first
    covariance: Floats
    variance: float  # of the residuals
    freedom: int

    @property
    def quantile(self) -> float:
        return float(stdtrit(self.freedom, 1 - LEVEL / 2))

    def interval(self, index: int) -> list[float]:
        half = self.quantile * math.sqrt(self.covariance[index, index])
        return [float(self.coefficients[index] + sign * half) for sign in (-1, 1)]

    def p_value(self, index: int) -> float:
        t = abs(self.coefficients[index]) / math.sqrt(self.covariance[index, index])
        return float(2 * stdtr(self.freedom, -t))


def _regress(y: Floats, *columns: Floats) -> _Regression:
    inverse = np.linalg.pinv(design := np.column_stack([np.ones(len(y)), *columns]))
    coefficients, freedom = inverse @ y, len(y) - design.shape[1]
    # The floor keeps rounding errors from passing for evidence when the points lie on the line.
    variance = max(float(np.sum((y - design @ coefficients) ** 2)) / freedom, 1e-12)
    return _Regression(coefficients, variance * inverse @ inverse.T, variance, freedom)


def _known(sizes: Sequence[int], medians: Sequence[float | None]) -> tuple[Floats, Floats]:
    """A censored median is no time, and is left out."""
    pairs = [(n, max(m, 1)) for n, m in zip(sizes, medians, strict=True) if m is not None]
    return np.array([n for n, _ in pairs], float), np.log([m for _, m in pairs])


def fit_growth(sizes: Sequence[int], medians: Sequence[float | None]) -> dict[str, Any] | None:
    """prefactor N^exponent against prefactor exp(rate N). None with fewer than three medians.

    A law's `p_value` tests it within log median = a + b log N + c N, which contains both: it is
    small if the other law's term is needed. `better` names a law only if it is clearly the more
    likely and the other one fails that test.
    """
    n, y = _known(sizes, medians)
    if len(n) < 3:
        return None
    power, exponential = _regress(y, np.log(n)), _regress(y, n)
    both = _regress(y, np.log(n), n) if len(n) > 3 else None
    laws = {
        "power": _law(power, "exponent", both.p_value(2) if both else None),
        "exponential": _law(exponential, "rate", both.p_value(1) if both else None),
    }
    gap = len(n) * math.log(exponential.variance / power.variance)
    better, worse = ("power", "exponential") if gap > 0 else ("exponential", "power")
    clear = both and abs(gap) > CLEAR_GAP and laws[worse]["p_value"] < LEVEL
    return {"sizes": n.astype(int).tolist(), **laws, "better": better if clear else None}


def _law(line: _Regression, slope: str, p_value: float | None) -> dict[str, Any]:
    return {
        slope: float(line.coefficients[1]),
        "interval": line.interval(1),
        "log_prefactor": float(line.coefficients[0]),
        "scatter": math.sqrt(line.variance),
        "p_value": p_value,
    }


def verdict(fit: dict[str, Any] | None) -> str:
    if fit is None:
        return "too few sizes to fit"
    if fit["better"] is None:
        failed = [(p := fit[law]["p_value"]) is not None and p < LEVEL for law in _NAMES]
        return "neither law fits" if all(failed) else "the data cannot tell"
    name = _NAMES[fit["better"]]
    holds = fit[fit["better"]]["p_value"] >= LEVEL
    return f"the {name} fits better" + ("" if holds else ", but the data bend away from it too")


_NAMES = {"power": "power law", "exponential": "exponential"}


def crossing(
    sizes: Sequence[int], medians: Sequence[float | None], steps: int
) -> tuple[float | None, list[float] | None]:
    """The size at which a power law through the last medians reaches `steps`, with its interval.

    Those are the medians from half the largest size up, and at least four. The interval is
    Fieller's. Without a significant rise there is neither.
    """
    n, y = _known(sizes, medians)
    if len(n) < 3:
        return None, None
    last = max(4, int((2 * n >= n[-1]).sum()))
    line = _regress(y[-last:] - math.log(steps), np.log(n[-last:]))
    # The sizes where |a + b log N| is within its own error lie between the roots of a quadratic.
    form = np.outer(line.coefficients, line.coefficients) - line.quantile**2 * line.covariance
    if line.coefficients[1] <= 0 or form[1, 1] <= 0:
        return None, None
    half = math.sqrt(max(form[0, 1] ** 2 - form[0, 0] * form[1, 1], 0))
    ends = [(-form[0, 1] + sign * half) / form[1, 1] for sign in (-1, 1)]
    if ends[1] > math.log(1e9):
        return None, None
    return math.exp(-line.coefficients[0] / line.coefficients[1]), [*map(math.exp, ends)]
