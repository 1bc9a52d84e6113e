"""The exponent, the test for scale-freeness and the collapse, on data of a known law."""

import numpy as np
import pytest
from scipy import optimize, stats

from tuner.analysis.batches import rate
from tuner.analysis.collapse import binned, collapse
from tuner.analysis.power_law import fit_power_law


def drawn(law, N=100, each=5000, batches=20, seed=0):
    """[batch, s], from weights that are a function of s."""
    weights = np.array([0, *law(np.arange(1.0, N + 1))])
    return np.random.default_rng(seed).multinomial(each, weights / weights.sum(), batches) * 1.0


@pytest.mark.parametrize("exponent", [1.0, 1.5, 2.82])
def test_the_exponent_is_recovered_and_is_the_likeliest(exponent):
    counts = drawn(lambda s: s**-exponent)
    law = fit_power_law(counts, 2, 25)
    assert law.exponent == pytest.approx(exponent, abs=0.04) and law.scale_free == "yes"

    def cost(a):
        zipf = stats.zipfian(a, 25)
        return -counts.sum(axis=0)[2:26] @ (zipf.logpmf(np.arange(2, 26)) - zipf.logsf(1))

    assert law.exponent == pytest.approx(optimize.minimize_scalar(cost, bounds=(0.5, 4)).x, 1e-4)


def test_intervals_cover_even_if_avalanches_come_in_copies():
    """Counting each avalanche as independent would make these three times too narrow."""
    laws = [fit_power_law(9 * drawn(lambda s: s**-2, each=300, seed=i), 2, 25) for i in range(200)]
    assert 0.9 < np.mean([law.interval[0] < 2 < law.interval[1] for law in laws]) < 0.99


@pytest.mark.parametrize(
    "law, verdict",
    [
        (lambda s: s**-2.4 * np.exp(-s / 100), "yes"),  # the paper's ansatz
        (lambda s: s**-2.0 + 0.002 * (abs(s - 60) < 15) + (s == 1), "yes"),  # outside the range
        (lambda s: np.exp(-s / 3), "no"),
        (lambda s: s**-2.0 * np.exp(-s / 5), "no"),
        (lambda s: s**-2.0 * (s < 12), "no"),
        (lambda s: np.exp(-(np.log(s / 5) ** 2)) / s, "no"),
    ],
)
def test_the_verdict(law, verdict):
    assert fit_power_law(drawn(law), 2, 25).scale_free == verdict


def test_what_the_data_cannot_support_is_left_open():
    counts = drawn(lambda s: s**-2.0)
    assert fit_power_law(counts, 2, 15).scale_free == "undecided"  # under a decade
    assert fit_power_law(drawn(lambda s: s**-2.5, each=20), 2, 25).scale_free == "undecided"
    assert fit_power_law(counts[:1], 2, 25).interval is None
    assert fit_power_law(drawn(lambda s: s**-2.0, each=2), 2, 25) is None
    assert fit_power_law(drawn(lambda s: s <= 2), 2, 25) is None


def test_bins_hold_the_mean_probability():
    curve = binned(np.array([0, *[7] * 50], float))
    assert curve.density == pytest.approx(1 / 50) and curve.counts.sum() == 350
    assert curve.s[:3] == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("D", [0, 0.5, 1])
def test_the_collapse_finds_how_the_cutoff_grows(D):
    def counts(N):
        return drawn(lambda s: s**-2.4 * np.exp(-((s / 20 / (N / 80) ** D) ** 2)), N, 10**6, seed=N)

    found = collapse({N: counts(N) for N in (60, 80, 100)}, 2.4, 2)
    assert found.cutoff_exponent.value == pytest.approx(D, abs=0.11)
    if D != 0.5:
        good, bad = (found.spread, found.spread_unscaled)[:: 1 if D else -1]
        assert good.interval[1] < 1.1 < 1.2 < bad.interval[0]


def test_no_collapse_without_curves():
    assert collapse({100: drawn(lambda s: s**-2.0)}, 2, 2) is None
    assert collapse({N: drawn(lambda s: s < 3, N) for N in (50, 100)}, 2, 2) is None


def test_a_rate_over_equal_batches_has_students_interval():
    counts = np.array([30, 41, 25, 38, 36])
    value, interval = rate(counts, [10] * 5)
    assert value == 3.4
    assert interval == pytest.approx(list(stats.ttest_1samp(counts / 10, 0).confidence_interval()))
    assert rate([0, 0], [5, 5]) == (0, [0, pytest.approx(stats.chi2.ppf(0.975, 2) / 2 / 10)])
