"""`kind: tune`: find the best parameters, stage by stage, and measure them against baselines."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field

from dashboards.caveats import caveats
from dashboards.numbers import number
from tuner.job import Job
from tuner.kinds import Document, Kind
from tuner.measurement import compare
from tuner.search.final_test import final_test
from tuner.search.leg import Leg, first_starts
from tuner.search.selection import select
from tuner.spec.fields import at
from tuner.spec.parameter_set import by_label
from tuner.spec.search import Sampler, Search, SearchStudy
from tuner.spec.study import Setup
from tuner.tables import Block, Table, measurement_blocks, parameter_table
from tuner.tempering.summary import summarise
from tuner.trials import Trial, of_last_stage, ranked
from tuner.verdict import judged

if TYPE_CHECKING:
    from tuner.storage.reader import StoredStudy


class TuneSearch(Search):
    sampler: Sampler = Field(default_factory=lambda: Sampler.model_validate("pt"))


class TuneStudy(SearchStudy):
    search: TuneSearch = Field(default_factory=TuneSearch)

    @property
    def samplers(self) -> Sequence[Sampler]:
        return [self.search.sampler]

    def resolved(self, setup: Setup) -> Self:
        study = super().resolved(setup)
        with at("search", "sampler"):
            search = study.search.model_copy(
                update={"sampler": self.search.sampler.resolved(setup)}
            )
        return study.model_copy(update={"search": search})


def run(job: Job, study: TuneStudy) -> Document:
    from tuner.search.loop import search  # imports Optuna

    stages, n_stages = [], len(study.problem.stages)
    starts = first_starts(job, study)
    for stage in range(1, n_stages + 1):
        title = f"Stage {stage} of {n_stages}: " if n_stages > 1 else ""
        leg = Leg(study, study.search.sampler, starts, study.seed, stage, title=title)
        trials = search(job, leg)
        earlier = job.store.stored.record("result")
        if job.timed_out and earlier and len(earlier["stages"]) > stage:
            return dict(earlier)  # an extension that ran out of time keeps the later stage's result
        winner, race = select(job, leg, trials)
        stages.append(
            {
                "sizes": leg.sizes,
                "trials": len(trials),
                "clause_steps": sum(trial.clause_steps for trial in trials),
                "best": _summary(winner),
                "finalists": race,
                "tempering": summarise(trial.tempering for trial in trials if trial.tempering),
            }
        )
        if stage == n_stages or job.timed_out:
            break
        # Kept as first chosen: a stage that has begun cannot move its start when trials are added.
        starts = job.store.remember(f"starts/{stage + 1}", None, [winner.params].copy)
        if starts != [winner.params]:
            job.progress.warn(f"stage {stage} has a new winner, but the next keeps its first start")

    baselines = by_label(study.test.baselines or [], job.setup.solver.parameters)
    best, *others = final_test(job, study, leg.sizes, [winner.params, *baselines.values()])
    return {
        "best": _summary(winner) | {"test": best.document()},
        "baselines": {
            name: {
                "params": params,
                "test": other.document(),
                "comparison": judged(name, leg.sizes, compare(best, other)),
            }
            for (name, params), other in zip(baselines.items(), others, strict=True)
        },
        "stages": stages,
    }


def _summary(trial: Trial) -> dict[str, Any]:
    return {"trial": trial.number, "params": trial.params, "search_value": trial.value}


def so_far(stored: "StoredStudy") -> Document:
    leaders = ranked(of_last_stage(stored.trials))
    best = _summary(leaders[0]) | {"test": None} if leaders else None
    return {"best": best, "baselines": {}, "stages": []}


def describe(result: Document) -> Iterator[Block]:
    best, baselines = result["best"], result["baselines"]
    if best is None:
        return
    if len(result["stages"]) > 1:
        rows = [
            [str(n), str(s["sizes"]), str(s["best"]["trial"]), number(s["best"]["search_value"])]
            for n, s in enumerate(result["stages"], start=1)
        ]
        yield Table("Stages", ["stage", "sizes", "winning trial", "search value"], rows)
    columns = {f"best (trial {best['trial']})": best} | baselines
    yield parameter_table({name: entry["params"] for name, entry in columns.items()})
    if best["test"] is None:
        yield f"Search value {best['search_value']:.3f}, which flatters: not yet measured afresh."
        return
    yield from measurement_blocks({name: entry["test"] for name, entry in columns.items()})
    yield (
        f"Solved means within {best['test']['max_steps']:,} steps. A lower value is better; those "
        "seen during the search were partly luck."
    )
    if None in best["test"]["medians"]:
        yield "The best trial solves under half of the instances: raise solver.max_steps."
    yield from (baseline["comparison"]["verdict"] for baseline in baselines.values())
    yield from caveats(result)


KIND = Kind(TuneStudy, run, so_far, describe)
