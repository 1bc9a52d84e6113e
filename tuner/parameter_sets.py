"""`--params P`: a preset, a JSON or YAML file, or a finished study."""

import logging
import os
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.parameters import Params, complete
from sim.presets import PRESETS, preset
from sim.runs import Solver
from sim.solvers import load_solver
from sim.spelling import unknown
from tuner.errors import InputError, blaming
from tuner.spec.document import read_document
from tuner.spec.fields import FieldError, at, number
from tuner.spec.load import parse_assignments
from tuner.spec.parameter_set import ParameterSet
from tuner.spec.search import SearchStudy

_log = logging.getLogger("tuner")


@dataclass(frozen=True)
class Choice:
    model: str
    solver: Solver
    params: Params


def choose_parameters(
    reference: str, model: str | None, assignments: list[str], storage: str | None
) -> Choice:
    """Without `model`, a study or a result file brings its own; anything else means `dmm`."""
    if reference in (*PRESETS, "default"):
        choice = _with_model(model or "dmm", Path())
        with blaming("--params"):
            values = preset(choice.solver.parameters, reference)
    elif os.path.exists(reference) and not os.path.isdir(reference):
        choice, values = _from_file(Path(reference), model, storage)
    else:
        choice, values = _from_study(reference, Path(), model, storage)
    for name, value in parse_assignments(assignments).items():
        with blaming(f"--set {name}"):
            values = complete(choice.solver.parameters, values | {name: number(value)})
    return Choice(choice.model, choice.solver, values)


def _with_model(model: str, folder: Path, source: str = "--model") -> Choice:
    with blaming(source):
        return Choice(model, load_solver(model, folder), {})


def _with_own_model(given: str | None, own: str, folder: Path, reference: object) -> Choice:
    if given:
        return _with_model(given, Path())
    return _with_model(own, folder, f"{reference} needs its model (--model names another)")


def _from_file(path: Path, model: str | None, storage: str | None) -> tuple[Choice, Params]:
    """A mapping of parameters, what `--json` printed, or the file of a study that has run."""
    document = read_document(path)
    data: Any = document.data
    if not isinstance(data, dict):
        raise document.error((), "expected parameters such as `beta: 79`, one to a line")
    others = data.keys() - {"name"}
    if isinstance(data.get("name"), str) and (not others or others & {*SearchStudy.model_fields}):
        return _from_study(data["name"], path.parent, model, storage)
    if "study" in data and not data.get("best"):
        raise document.error(("best",), "this result has no winner; use a finished tuning study's")

    choice = _with_own_model(model, str(data.get("model") or "dmm"), path.parent, path)
    location: tuple[str, ...] = ()
    for key in ("best", "params"):
        if isinstance(data.get(key), dict):
            data, location = data[key], (*location, key)
    try:
        with at(*location):
            given = ParameterSet.spelled_out({k: v for k, v in data.items() if k != "model"})
            found = ParameterSet.model_construct(**{k: v for k, v in given.items() if v})
            return choice, found.values(choice.solver.parameters)
    except FieldError as error:
        raise document.error(error.location, str(error)) from None


def _from_study(
    name: str, folder: Path, model: str | None, storage: str | None
) -> tuple[Choice, Params]:
    from tuner.storage.database import Database
    from tuner.storage.reader import list_studies, read_study

    database, name = Database(storage), unicodedata.normalize("NFC", name)
    names = [header.name for header in list_studies(database)]
    if name not in names:
        raise InputError(f"--params: {unknown('preset, file or study', name, [*PRESETS, *names])}")
    stored = read_study(database, name)
    best = (stored.record("result") or {}).get("best")
    if not best:
        fix = "name a tuning study" if stored.header.finished else "finish it with `tuner run`"
        raise InputError(f"--params: the study {name!r} has no winner; {fix}")
    choice = _with_own_model(model, stored.header.spec["solver"]["model"], folder, name)
    if not stored.header.finished:
        _log.warning("warning: the study %r is unfinished; this is its last winner", name)
    if not model and choice.solver.fingerprint != stored.header.fingerprints["solver.model"]:
        _log.warning("warning: %s has changed since the study %r ran", choice.model, name)
    with blaming(f"--params {name}"):
        return choice, complete(choice.solver.parameters, best["params"])
