"""One contract for every sampler, through the loop that `tuner run` uses."""

from itertools import product

import pytest

from tests.support import write_study
from tests.tuner.in_process import run_stored
from tuner.spec.search import SAMPLERS

STUDY = """\
name: a
problem: {sizes: [8, 12, 18], instances: 4}
solver: {max_steps: 200}
search:
  trials: 21
  space:
    alpha_by_beta: 0.25
    beta: {low: 5, high: 50}
    gamma: {choices: [0.1, 0.2, 0.3]}
    zeta: {low: 1e-3, high: 1e-2}
selection: {finalists: 2, instances: 4}
test: {instances: 10, baselines: []}
"""
ALL_BUT_DT0 = {"alpha_by_beta": 0.4, "beta": 20, "gamma": 0.2, "delta_by_gamma": 0.2, "zeta": 0.1}


@pytest.fixture(params=SAMPLERS)
def search(request, tmp_path):
    sampler = {"name": request.param, "replicas" if request.param == "pt" else "batch": 4}
    path = write_study(tmp_path, STUDY)

    def trials(**overrides):
        fields = {key.replace("__", "."): value for key, value in overrides.items()}
        result, stored = run_stored(path, {"search.sampler": sampler} | fields)
        assert result["finished"]
        assert result["trials"]["failed"] == 0
        return stored.trials

    return trials


def values(trials, name):
    return {trial.params[name] for trial in trials}


def test_bounds_choices_and_fixed_values_hold_and_a_seed_repeats(search):
    trials = search()
    assert [trial.number for trial in trials] == list(range(21))
    assert values(trials, "alpha_by_beta") == {0.25}
    assert values(trials, "gamma") <= {0.1, 0.2, 0.3}
    # The start (β = 79, ζ = 0.063) lies outside these ranges too.
    for name, low, high in [("beta", 5, 50), ("zeta", 1e-3, 1e-2), ("dt0", 0.05, 4)]:
        assert low <= min(values(trials, name)) < max(values(trials, name)) <= high

    assert search(name="same") == trials
    assert [t.params for t in search(name="other", seed=1)] != [t.params for t in trials]


def test_extending_within_a_generation_gives_the_same_trials(search):
    search(search__trials=7)
    assert search() == search(name="at once")


@pytest.mark.parametrize("dt0", [{"low": 0.2, "high": 1}, {"choices": [0.2, 0.5, 1]}])
def test_one_free_parameter(search, dt0):
    trials = search(search__space=ALL_BUT_DT0 | {"dt0": dt0})
    assert all(trial.params.items() >= ALL_BUT_DT0.items() for trial in trials)
    assert 0.2 <= min(values(trials, "dt0")) < max(values(trials, "dt0")) <= 1


def test_a_whole_parameter_stays_whole(search):
    trials = search(solver="walksat", search__space={"period": {"low": 20, "high": 90}})
    assert len(values(trials, "period")) > 1
    assert all(type(period) is int and 20 <= period <= 90 for period in values(trials, "period"))


def test_a_single_trial(search):
    assert len(search(search__trials=1)) == 1


def test_a_grid_smaller_than_trials_runs_each_point_once(tmp_path):
    free = {"beta": {"low": 1, "high": 100}, "dt0": {"low": 1, "high": 2, "points": 2}}
    overrides = {"search.sampler": "grid", "search.space": ALL_BUT_DT0 | free}
    for trials in (21, 50):
        result, stored = run_stored(
            write_study(tmp_path, STUDY), overrides | {"search.trials": trials}
        )
        points = sorted((trial.params["beta"], trial.params["dt0"]) for trial in stored.trials)
        assert points == list(product([1, 10, 100], [1, 2]))
        assert result["finished"]
