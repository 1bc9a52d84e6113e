import math

import numpy as np
import pytest
from optuna.distributions import FloatDistribution

from tuner.analysis.plateaus import profile
from tuner.tempering.isolated import isolated_replicas

SPACE = {"x": FloatDistribution(0, 1)}
LADDER = np.geomspace(1e-6, 100, 17).tolist()


def slope(positions, thresholds):
    return [position["x"] for position in positions]


def test_acceptance_is_that_of_metropolis():
    """A wide step proposes uniformly, and then E = x gives 2T − 2/(exp(1/T) − 1) in equilibrium."""
    ladder = [0.1, 0.3, 3]
    walked = isolated_replicas(slope, SPACE, {"x": 0.1}, ladder, 4000, 1.0, 0)
    expected = [2 * t - 2 / math.expm1(1 / t) for t in ladder]
    assert walked.acceptance == pytest.approx(expected, abs=0.025)


def test_a_replica_is_the_same_alone_and_with_early_stopping():
    def rugged(positions, thresholds):
        return [math.sin(40 * p["x"]) + p["x"] for p in positions]

    def cut(positions, thresholds):
        pairs = zip(rugged(positions, None), thresholds, strict=True)
        return [energy if energy <= limit else math.inf for energy, limit in pairs]

    together = isolated_replicas(cut, SPACE, {"x": 0.9}, LADDER, 30, 0.05, 3)
    alone = [isolated_replicas(rugged, SPACE, {"x": 0.9}, [t], 30, 0.05, 3) for t in LADDER]
    assert together.lowest == [one.lowest[0] for one in alone]
    assert together.acceptance == [one.acceptance[0] for one in alone]
    assert len(set(together.lowest)) > 1


def with_noise(curve):
    rng = np.random.default_rng(0)
    return curve + rng.normal(0, 1, (40, 1)) + rng.normal(0, 0.03, (40, len(curve)))


def test_the_ends_of_a_ramp_are_found():
    ramp = np.clip((np.log10(LADDER) + 3) / 3, 0, 1)  # flat below 1e-3 and above 1
    found = profile(LADDER, with_noise(ramp))
    assert (found["t_min"], found["t_max"]) == pytest.approx((1e-3, 1))
    assert found["t_min_interval"] == pytest.approx([1e-3, 1e-3])
    assert found["rise_interval"][0] < 1 < found["rise_interval"][1]


def test_nothing_is_read_off_a_flat_profile_or_one_that_never_flattens():
    flat = profile(LADDER, with_noise(np.zeros(17)))
    assert flat["t_min"] is flat["t_max"] is None
    rising = profile(LADDER, with_noise(np.array(LADDER) / 100))
    assert rising["t_min"] is not None
    assert rising["t_max"] is None
