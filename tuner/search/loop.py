"""One search: propose a generation, simulate it, store it, tell the sampler."""

import math
from dataclasses import asdict
from functools import cache, partial
from typing import Any

from tuner.errors import RunError
from tuner.job import Job
from tuner.objectives import Objective, Score
from tuner.search.leg import Leg
from tuner.search.proposer import Proposal, Proposer
from tuner.storage.writer import now
from tuner.trials import State, Trial


def search(job: Job, leg: Leg) -> list[Trial]:
    """The leg's trials, after running those that are missing."""
    study, objective = leg.study, leg.objective
    trials = [t for t in job.store.stored.trials if (t.stage, t.arm) == (leg.stage, leg.arm)]
    if len(trials) >= study.search.trials:
        return _unless_all_failed(trials)
    proposer = Proposer(
        leg.sampler,
        study.search.space,
        job.setup.solver.parameters,
        leg.starts,
        leg.sizes[-1],
        study.search.trials,
        leg.seed_for("sampler"),
    )
    job.progress.begin(f"{leg.title}Search", max(proposer.trials, len(trials)), len(trials))
    draw = cache(partial(job.setup.source.draw, leg.seed, "search", count=study.problem.instances))
    told, best, had = 0, math.inf, len(trials)
    while told < proposer.trials:
        count = min(proposer.generation_size, proposer.trials - told)
        known = [trial.params for trial in trials[told : told + count]]
        # Every run gets further, even if going through the stored trials took all its time.
        if len(trials) > had and best < math.inf and job.out_of_time(study.search.timeout):
            break
        started = now()
        if missing := proposer.ask(count, known)[len(known) :]:
            if study.search.fresh_instances:
                draw.cache_clear()
            batch = proposer.generation if study.search.fresh_instances else 0
            thresholds = [_threshold(proposal, leg, best) for proposal in missing]
            scores = objective.score(
                job.bench,
                partial(draw, batch=batch),
                [proposal.params for proposal in missing],
                thresholds if study.search.early_stopping else None,
            )
            when = {"generation": proposer.generation, "started": started, "finished": now()}
            new = [_trial(leg, p, score, when) for p, score in zip(missing, scores, strict=True)]
            trials += job.store.add_trials(new, proposer.searched)

        generation = trials[told : told + count]
        proposer.tell([_told_value(trial, objective) for trial in generation])
        best = min([best, *(trial.value for trial in generation if trial.value is not None)])
        told += count
        if missing:
            job.progress.advance(len(missing), _note(best, objective))
            if best == math.inf and told >= min(proposer.batch, proposer.trials):
                break
    return _unless_all_failed(trials)


def _threshold(proposal: Proposal, leg: Leg, best: float) -> float:
    """Above it, the exact value is of no use to the sampler."""
    if proposal.move:
        return proposal.move.threshold
    if leg.sampler.capping:
        return best + leg.objective.per_decade * math.log10(leg.sampler.capping)
    return math.inf


def _told_value(trial: Trial, objective: Objective) -> float:
    """Samplers rank their trials, so those that were cut are graded by what they solved."""
    if trial.value is not None:
        return trial.value
    if trial.bound is not None:
        return trial.bound + objective.per_decade * (1 - trial.solved[-1]) ** 2
    return math.inf


def _trial(leg: Leg, proposal: Proposal, score: Score, when: dict[str, Any]) -> Trial:
    state: State = "failed" if score.error else "pruned" if score.value is None else "complete"
    tempering = None
    if move := proposal.move:
        accepted = score.value is not None and score.value <= move.threshold
        tempering = asdict(move) | {"accepted": accepted}
    return Trial(
        -1,
        state,
        proposal.params,
        score.value,
        stage=leg.stage,
        arm=leg.arm,
        sizes=[sample.size for sample in score.samples],
        medians=[sample.median for sample in score.samples],
        solved=[sample.solved for sample in score.samples],
        caps=[sample.cap for sample in score.samples],
        terms=score.terms or None,
        bound=score.bound,
        error=score.error,
        clause_steps=sum(sample.clause_steps for sample in score.samples),
        tempering=tempering,
        **when,
    )


def _note(best: float, objective: Objective) -> str:
    return f"best so far {best:.3f}" if best < objective.penalty else "no median within the cap yet"


def _unless_all_failed(trials: list[Trial]) -> list[Trial]:
    if all(trial.state == "failed" for trial in trials):
        raise RunError(f"all {len(trials)} candidates failed; the last because {trials[-1].error}")
    return trials
