"""One search within a study: a stage, or one sampler and seed of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sim.parameters import Params
from sim.streams import derive
from tuner.job import Job
from tuner.objectives import Objective
from tuner.spec.search import Sampler, SearchStudy
from tuner.trials import ranked

_BORROWED = 8  # trials of the study that `search.start_from` names


@dataclass(frozen=True)
class Leg:
    study: SearchStudy
    sampler: Sampler
    starts: Sequence[Params]
    seed: int  # of the instances, so that legs with one seed are paired
    stage: int = 1
    arm: str | None = None
    title: str = ""

    @property
    def sizes(self) -> list[int]:
        return self.study.problem.stages[self.stage - 1]

    @cached_property
    def objective(self) -> Objective:
        return self.study.objective_for(self.sizes)

    def seed_for(self, purpose: str) -> int:
        return derive(self.seed, purpose, self.stage)


def first_starts(job: Job, study: SearchStudy) -> list[Params]:
    """Stored on first use, so that a resumed search begins where the original did."""

    def choose() -> list[Params]:
        start = study.search.start.values(job.setup.solver.parameters)
        if not study.search.start_from:
            return [start]
        earlier = job.earlier[study.search.start_from]
        last = [t for t in earlier.trials if t.stage == earlier.trials[-1].stage]
        winner = ((earlier.record("result") or {}).get("best") or {}).get("trial")
        best = sorted(ranked(last), key=lambda trial: trial.number != winner)[:_BORROWED]
        return [{name: t.params.get(name, v) for name, v in start.items()} for t in best] or [start]

    return list(job.store.remember("starts/1", None, choose))
