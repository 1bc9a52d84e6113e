"""Measure parameter sets on the third set of instances, which nothing was chosen on."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sim.parameters import Params
from tuner.bench import Bench
from tuner.job import Job
from tuner.measurement import Measurement, measure
from tuner.problems.source import InstanceSet
from tuner.samples import Sample
from tuner.spec.search import SearchStudy


def run_to_cap(
    bench: Bench, instances: InstanceSet, candidates: Sequence[Params], cap: int, cpu_time: bool
) -> list[Sample]:
    samples = bench.to_cap(instances, candidates, cap)
    if not cpu_time or any(sample.error for sample in samples):
        return samples
    times = bench.lab.seconds_per_step(bench.solver, instances, candidates, cap)
    return [replace(s, seconds_per_step=t) for s, t in zip(samples, times, strict=True)]


def final_test(
    job: Job, study: SearchStudy, sizes: list[int], candidates: Sequence[Params]
) -> list[Measurement]:
    """Every run is stored, under `test/SIZE`, in the order of the candidates."""
    count, cap, cpu_time = study.test.instances, study.solver.max_steps, bool(study.test.cpu_time)
    bench = replace(job.bench, done=job.progress.advance)
    objective = study.objective_for(sizes)

    def run(size: int) -> list[dict[str, Any]]:
        instances = job.setup.source.draw(study.seed, "test", size, count)
        job.progress.begin(f"Fresh instances, N = {size}", len(instances))
        samples = run_to_cap(bench, instances, candidates, cap, cpu_time)
        return list(map(_stored, objective.with_scores(bench, instances, candidates, samples)))

    inputs = [candidates, count, cpu_time]
    by_size = [job.store.remember(f"test/{n}", inputs, partial(run, n)) for n in sizes]
    return [measure([*map(_restored, runs)], objective) for runs in zip(*by_size, strict=True)]


def _stored(sample: Sample) -> dict[str, Any]:
    steps = [int(s) if math.isfinite(s) else None for s in sample.steps.tolist()]
    return vars(sample) | {"steps": steps}


def _restored(stored: dict[str, Any]) -> Sample:
    steps = np.array([math.inf if s is None else s for s in stored["steps"]], float)
    return replace(Sample(**stored), steps=steps)
