"""Inverse Gaussian, log-normal and exponential laws of the steps to a solution.

Fits are by maximum likelihood: a solved run contributes the density at its steps, and a censored
one the probability of outlasting the cap. All runs share one cap, so a few sums describe a sample,
and all bootstrap resamples are fitted at once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx, log_ndtr

from sim.streams import stream
from tuner.measurement import Interval, interval

Floats = NDArray[np.float64]

FEWEST_SOLVED = 10
RESAMPLES = 1000
_KOLMOGOROV = 1.358  # exceeded by √n times the distance in 5% of samples, at most
_ENDLESS = 1e5  # caps; a mean beyond that cannot be told from an infinite one
_LOG_2PI = math.log(2 * math.pi)


class _Sums(NamedTuple):
    """Over the solved runs, but for `censored`. Entry 0 is the sample, the rest resamples."""

    censored: Floats
    solved: Floats
    t: Floats
    inverse: Floats
    log: Floats
    log_squared: Floats


@dataclass(frozen=True)
class _Law:
    parameters: tuple[str, ...]
    log_densities: Callable[..., Floats]  # summed: (sums, *parameters)
    log_survival: Callable[..., Floats]  # (steps, *parameters)
    ranges: Callable[[int], list[tuple[float, float]]]  # searched, given the cap


def _inverse_gaussian_densities(s: _Sums, mean: Floats, shape: Floats) -> Floats:
    """√(λ/2πt³) exp(−λ(t − μ)²/2μ²t)"""
    spread = s.t / mean**2 - 2 * s.solved / mean + s.inverse
    return (s.solved * (np.log(shape) - _LOG_2PI) - 3 * s.log - shape * spread) / 2


def _inverse_gaussian_survival(t: Floats, mean: Floats, shape: Floats) -> Floats:
    """Φ(−z₋) − exp(2λ/μ) Φ(−z₊) with z± = √(λ/t) (t/μ ± 1), in a form that cannot overflow."""
    below, above = (np.sqrt(shape / t) * (t / mean + sign) for sign in (-1, 1))
    ratio = erfcx(above / math.sqrt(2)) / erfcx(below / math.sqrt(2))
    return np.asarray(log_ndtr(-below) + np.log1p(-np.minimum(ratio, 1 - 1e-16)))


def _log_normal_densities(s: _Sums, median: Floats, sigma: Floats) -> Floats:
    centre = np.log(median)
    squares = s.log_squared - 2 * centre * s.log + s.solved * centre**2
    return -s.log - s.solved * (np.log(sigma) + _LOG_2PI / 2) - squares / (2 * sigma**2)


LAWS = {
    "inverse_gaussian": _Law(
        ("mean", "shape"),
        _inverse_gaussian_densities,
        _inverse_gaussian_survival,
        lambda cap: [(0.5, 10 * _ENDLESS * cap), (1e-2, 1e6 * cap)],
    ),
    "log_normal": _Law(
        ("median", "sigma"),
        _log_normal_densities,
        lambda t, median, sigma: log_ndtr(np.log(median / t) / sigma),
        lambda cap: [(0.5, 1e30 * cap), (1e-3, 100)],
    ),
    "exponential": _Law(
        ("mean",),
        lambda s, mean: -s.solved * np.log(mean) - s.t / mean,
        lambda t, mean: -t / mean,
        lambda cap: [(0.5, 1e7 * cap)],
    ),
}


def fit_laws(
    units: Floats, cap: int, edges: Floats, solved_only: bool = False
) -> dict[str, Any] | None:
    """`units` is [formula, restart], infinite where censored. None if too few are solved.

    `cumulative` is each law's share solved at the `edges`. `excess_aic` is Akaike's criterion
    minus that of the best law; `better` names that law if no interval of the others reaches 0.
    `solved_only` fits each law, cut off at the cap, to the solved runs, whatever their share.
    """
    steps = np.maximum(units, 1)  # a start that is already a solution counts as one step
    if np.isfinite(steps).sum() < FEWEST_SOLVED or np.ptp(steps[np.isfinite(steps)]) == 0:
        return None
    sums = _resampled_sums(steps)
    fitted = {name: _fit(law, sums, cap, solved_only) for name, law in LAWS.items()}
    aic = {name: 2 * len(values) - 2 * height for name, (values, height) in fitted.items()}
    best = min(aic, key=lambda name: aic[name][0])

    def estimate(values: Floats) -> tuple[float | None, Interval]:
        value = float(values[0]) if math.isfinite(values[0]) else None
        return value, interval(values, values, len(units))

    fitted_runs = np.isfinite(steps) | (not solved_only)
    critical = _KOLMOGOROV / math.sqrt(fitted_runs.any(axis=1).sum())
    laws: dict[str, Any] = {}
    for name, (values, _) in fitted.items():
        law, own = LAWS[name], [value[0] for value in values]
        if name == "inverse_gaussian":
            values[0] = np.where(values[0] > _ENDLESS * cap, np.inf, values[0])
        estimates = dict(zip(law.parameters, map(estimate, values), strict=True))
        excess, excess_interval = estimate(aic[name] - aic[best])
        share = partial(_cumulative, law, own, cap + 0.5 if solved_only else None)
        distance = _distance(steps[fitted_runs], cap, share)
        laws[name] = {
            "params": {key: value for key, (value, _) in estimates.items()},
            "intervals": {key: ends for key, (_, ends) in estimates.items()},
            "excess_aic": excess,
            "excess_aic_interval": excess_interval,
            "distance": distance,
            "rejected": distance > critical,
            "cumulative": (fitted_runs.mean() * share(edges)).tolist(),
        }
    clear = all(laws[name]["excess_aic_interval"][0] > 0 for name in laws if name != best)
    return {"laws": laws, "better": best if clear else None}


def _resampled_sums(steps: Floats) -> _Sums:
    """The restarts of a formula are drawn together."""
    solved = np.isfinite(steps)
    t = np.where(solved, steps, 1)
    terms = [~solved, *(solved * term for term in (1, t, 1 / t, np.log(t), np.log(t) ** 2))]
    table, n = np.sum(terms, axis=2, dtype=float), len(steps)
    rng = stream(0, "bootstrap")
    counts = (np.bincount(rng.integers(n, size=n), minlength=n) for _ in range(RESAMPLES))
    return _Sums(*np.array([table.sum(axis=1), *(table @ count for count in counts)]).T)


def _fit(law: _Law, sums: _Sums, cap: int, solved_only: bool) -> tuple[list[Floats], Floats]:
    """The parameters and the log likelihood: one search for each parameter, nested."""

    def best_given(known: list[Floats]) -> tuple[list[Floats], Floats]:
        if len(known) == len(law.parameters):
            survival = law.log_survival(cap, *known)
            if solved_only:
                at_cap = -sums.solved * np.log(np.maximum(-np.expm1(survival), 1e-300))
            else:
                at_cap = sums.censored * survival
            return known, law.log_densities(sums, *known) + at_cap
        ends = law.ranges(cap)[-1 - len(known)]
        peak = _peak(lambda x: best_given([x, *known])[1], ends, len(sums.t))
        return best_given([peak, *known])

    return best_given([])


def _peak(height: Callable[[Floats], Floats], ends: tuple[float, float], count: int) -> Floats:
    """Golden-section searches on a log scale, side by side. A peak may lie at an end."""
    golden = (math.sqrt(5) - 1) / 2
    near, far = (np.full(count, math.log(end)) for end in ends)
    best = far + golden * (near - far)  # and so it stays: `near` is the end closer to `best`
    highest = height(np.exp(best))
    for _ in range(36):
        other = near + golden * (far - near)
        found = height(np.exp(other))
        rose = found > highest
        near, far = np.where(rose, best, other), np.where(rose, far, near)
        best, highest = np.where(rose, other, best), np.maximum(found, highest)
    return np.exp(best)


def _cumulative(law: _Law, parameters: list[float], cut: float | None, steps: Floats) -> Floats:
    whole = 1 if cut is None else -np.expm1(law.log_survival(cut, *parameters))
    return -np.expm1(law.log_survival(steps, *parameters)) / whole


def _distance(steps: Floats, cap: int, share: Callable[[Floats], Floats]) -> float:
    """Kolmogorov's, up to the cap. Steps are whole, so each owns half a step to either side."""
    solved = np.unique(steps[np.isfinite(steps)])
    at = np.concatenate([solved - 0.5, solved + 0.5, [cap + 0.5]])
    observed = np.searchsorted(np.sort(steps), at) / len(steps)
    return float(np.abs(observed - share(at)).max())
