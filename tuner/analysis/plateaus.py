"""Where the profile of energy against temperature flattens, at its cold and its hot end."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from sim.streams import stream
from tuner.measurement import RESAMPLES, interval

Floats = NDArray[np.float64]


def profile(temperatures: Sequence[float], lowest: Floats, tolerance: float) -> dict[str, Any]:
    """`lowest` is [repeat, temperature], with two repeats or more.

    A plateau reaches as far as the mean stays within `tolerance` times its whole range of its
    value at that end. Unless the two ends differ significantly there is nothing to read off.
    """
    n = len(lowest)
    means, halves = _means(lowest)
    rise, half = map(float, _means(lowest[:, -1] - lowest[:, 0]))
    counts = stream(0, "bootstrap").multinomial(n, np.full(n, 1 / n), RESAMPLES)
    curves = np.vstack([means, counts @ lowest / n])
    document: dict[str, Any] = {
        "energies": means.tolist(),
        "energy_intervals": np.column_stack([means - halves, means + halves]).tolist(),
        "rise": rise,
        "rise_interval": [rise - half, rise + half],
    }
    for name, inwards, beyond in (("t_min", 1, 0.0), ("t_max", -1, math.inf)):
        lengths = _plateau_lengths(curves[:, ::inwards], tolerance)
        # One point is no plateau: the curve flattens beyond the range, if at all.
        edges = np.where(lengths > 1, np.array(temperatures)[::inwards][lengths - 1], beyond)
        known = abs(rise) > half and lengths[0] > 1
        document[name] = float(edges[0]) if known else None
        ends = interval(edges, edges, n)
        document[f"{name}_interval"] = [end or None for end in ends] if known else None
    return document


def _means(values: Floats) -> tuple[Floats, Floats]:
    """Over the repeats, with the half widths of Student's 95% intervals."""
    n = len(values)
    return values.mean(axis=0), stdtrit(n - 1, 0.975) * values.std(axis=0, ddof=1) / math.sqrt(n)


def _plateau_lengths(curves: Floats, tolerance: float) -> NDArray[np.int64]:
    near = np.abs(curves - curves[:, :1]) <= tolerance * np.ptp(curves, axis=1, keepdims=True)
    return np.asarray(np.logical_and.accumulate(near, axis=1).sum(axis=1))
