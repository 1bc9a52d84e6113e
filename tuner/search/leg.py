"""One search within a study: a stage, a sampler and seed of a comparison, or a series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sim.parameters import Params
from sim.streams import derive
from tuner.errors import InputError
from tuner.job import Job
from tuner.objectives import Objective
from tuner.spec.search import Sampler, SearchStudy
from tuner.trials import of_last_stage, ranked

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
        winner = ((earlier.record("result") or {}).get("best") or {}).get("trial")
        best = sorted(ranked(of_last_stage(earlier.trials)), key=lambda t: t.number != winner)
        names = [name for name in study.search.space if best and name in best[0].params]
        if not names:
            raise InputError(
                f"search.start_from: the study {study.search.start_from!r} has no trial with these "
                "parameters; name a tuning study of the same model"
            )
        return [start | {name: trial.params[name] for name in names} for trial in best[:_BORROWED]]

    return list(job.store.remember("starts/1", None, choose))
