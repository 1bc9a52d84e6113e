import math

import numpy as np
import pytest
from scipy import stats

from tuner.analysis.growth import crossing, fit_growth, verdict

SIZES = np.array([20, 30, 40, 60, 80, 120, 160, 240])
POWER, EXPONENTIAL = 0.05 * SIZES**2.3, 12 * np.exp(0.04 * SIZES)


def noisy(medians, seed, scatter=0.15):
    return medians * np.exp(scatter * np.random.default_rng(seed).standard_normal(len(medians)))


@pytest.mark.parametrize(
    ("medians", "law", "slope", "truth"),
    [(POWER, "power", "exponent", 2.3), (EXPONENTIAL, "exponential", "rate", 0.04)],
)
def test_the_true_law_is_named_and_its_interval_covers(medians, law, slope, truth):
    fits = [fit_growth(SIZES, noisy(medians, seed)) for seed in range(400)]
    assert np.mean([fit[law][slope] for fit in fits]) == pytest.approx(truth, rel=0.01)
    covered = [fit[law]["interval"][0] < truth < fit[law]["interval"][1] for fit in fits]
    assert 0.92 < np.mean(covered) < 0.98
    assert 0.02 < np.mean([fit[law]["p_value"] < 0.05 for fit in fits]) < 0.08
    assert {fit["better"] for fit in fits} == {law}


def test_the_line_is_that_of_scipy():
    medians = noisy(POWER, 1)
    theirs = stats.linregress(np.log(SIZES), np.log(medians))
    ours = fit_growth(SIZES, medians)["power"]
    assert (ours["exponent"], ours["log_prefactor"]) == pytest.approx(theirs[:2])
    expected = stats.t.interval(0.95, len(SIZES) - 2, theirs.slope, theirs.stderr)
    assert ours["interval"] == pytest.approx(expected)


def test_close_sizes_cannot_tell_the_laws_apart():
    sizes = np.array([80, 85, 90, 95, 100])
    fits = [fit_growth(sizes, noisy(0.05 * sizes**2.3, seed)) for seed in range(100)]
    assert [verdict(fit) for fit in fits].count("the data cannot tell") > 88
    assert sum(fit["better"] == "exponential" for fit in fits) <= 2


def test_a_curve_between_the_laws_is_not_passed_off_as_one():
    fit = fit_growth(SIZES, noisy(POWER * np.exp(0.01 * SIZES), 0, 0.02))
    assert verdict(fit) == "the power law fits better, but the data bend away from it too"


def test_a_censored_median_is_not_a_time():
    fit = fit_growth([*SIZES, 400], [*POWER, None])
    assert fit["sizes"] == SIZES.tolist()
    assert fit["power"]["exponent"] == pytest.approx(2.3)
    assert fit_growth([10, 20, 30], [5, 9, None]) is None
    assert fit_growth([10, 20, 40], [100, 400, 1600])["better"] is None


def test_the_crossing_and_its_interval():
    truth = math.exp(math.log(20_000 / 0.05) / 2.3)
    found = [crossing(SIZES, noisy(POWER, seed), 20_000) for seed in range(400)]
    assert np.median([size for size, _ in found]) == pytest.approx(truth, rel=0.02)
    assert 0.92 < np.mean([low < truth < high for _, (low, high) in found]) < 0.98
    assert crossing([10, 20, 30, 40], [50, 40, 55, 45], 100) == (None, None)
