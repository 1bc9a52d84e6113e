"""Measure parameter sets on the third set of instances, which nothing was chosen on."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sim.parameters import Params
from tuner.job import Job
from tuner.measurement import Measurement, measure
from tuner.samples import Sample, as_json, from_json
from tuner.spec.search import SearchStudy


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
        samples = bench.to_cap(instances, candidates, cap, cpu_time)
        return list(map(_stored, objective.with_scores(bench, instances, candidates, samples)))

    inputs = [candidates, count, cpu_time]
    by_size = [job.store.remember(f"test/{n}", inputs, partial(run, n)) for n in sizes]
    return [measure([*map(_restored, runs)], objective) for runs in zip(*by_size, strict=True)]


def _stored(sample: Sample) -> dict[str, Any]:
    return vars(sample) | {"steps": as_json(sample.steps)}


def _restored(stored: dict[str, Any]) -> Sample:
    return replace(Sample(**stored), steps=from_json(stored["steps"]))
