"""From a file and `--set` overrides to a resolved study."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sim.solvers import load_solver
from sim.spelling import unknown
from tuner.errors import InputError
from tuner.kinds import KINDS, load_kind
from tuner.problems.files import read_files
from tuner.problems.planted import PlantedSource
from tuner.problems.source import Source
from tuner.spec.document import Document, Location, parse_document, read_document
from tuner.spec.fields import FieldError, Section, at
from tuner.spec.study import Setup, Study

S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class StudyFile:
    document: Document
    study: Study
    setup: Setup

    @property
    def fingerprints(self) -> dict[str, str]:
        """Of what the study names but does not hold."""
        solver, source = self.setup.solver, self.setup.source
        return {"solver.model": solver.fingerprint, "problem.files": source.fingerprint}


def load_study(path: Path, overrides: Mapping[str, Any] | None = None) -> StudyFile:
    document = read_study_document(path, overrides or {})
    try:
        study = _validated(document)
        with at("solver", "model"):
            solver = load_solver(study.solver.model, path.parent)
        warnings: list[str] = []
        with at("problem"):
            study, source = _with_source(study, path.parent, warnings)
        setup = Setup(path.parent, solver, source, warnings=warnings)
        return StudyFile(document, study.resolved(setup), setup)
    except FieldError as error:
        raise document.error(error.location, str(error)) from None


def read_study_document(path: Path, overrides: Mapping[str, Any]) -> Document:
    document = read_document(path)
    if document.data is None:
        document.data = {}
    if not isinstance(document.data, dict):
        raise document.error((), "expected fields such as `name: my-study`, one to a line")
    for field, value in overrides.items():
        _override(document, tuple(field.split(".")), value)
    return document


def parse_assignments(assignments: list[str]) -> dict[str, Any]:
    """`--set field=value` flags, with each value read as YAML."""
    values = {}
    for assignment in assignments:
        field, equals, text = assignment.partition("=")
        if not (field and equals):
            raise InputError(f"--set {assignment}: write --set FIELD=VALUE")
        as_text = field.strip() in ("name", "search.start_from")
        values[field.strip()] = text if as_text else parse_document(text, f"--set {field}").data
    return values


def _override(document: Document, location: tuple[str, ...], value: Any) -> None:
    origin = f"--set {'.'.join(location)}"
    section = document.data
    for depth, key in enumerate(location[:-1], start=1):
        inner = section.get(key)
        if isinstance(inner, str) and key in ("sampler", "objective", "solver", "start"):
            inner = {{"solver": "model", "start": "preset"}.get(key, "name"): inner}
        if not isinstance(inner, dict):
            inner = {}
            document.origins[location[:depth]] = origin
        section[key] = section = dict(inner)  # a copy, since an alias may share it
    section[location[-1]] = value
    inside = [known for known in document.origins if known[: len(location)] == location]
    document.origins |= dict.fromkeys([location, *inside], origin)


def _validated(document: Document) -> Study:
    kind = document.data.get("kind") or "tune"
    if not isinstance(kind, str) or kind not in KINDS:
        raise FieldError(("kind",), unknown("kind", kind, KINDS))
    return validated(load_kind(kind).study, document.data)


def validated(section: type[S], data: Any) -> S:
    """Raises a FieldError for the first mistake."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        raise FieldError(*_explained(error.errors()[0])) from None


def _explained(details: ErrorDetails) -> tuple[Location, str]:
    location, cause = details["loc"], details.get("ctx", {}).get("error")
    if isinstance(cause, ValueError):
        return (*location, *getattr(cause, "location", ())), str(cause)
    if details["type"] == "missing":
        return location, f"is required; add `{location[-1]}: ...`"
    if details["type"] in ("bool_parsing", "bool_type"):
        return location, "write true or false"
    message = details["msg"].replace("Input should be", "must be")
    message = message.replace("a valid dictionary", "fields, one `name: value` each")
    given = details["input"]
    return location, message + (f", not {given!s:.40}" if isinstance(given, str | int) else "")


def _with_source(study: Study, folder: Path, warnings: list[str]) -> tuple[Study, Source]:
    source: Source
    if study.problem.files:
        with at("files"):
            source = files = read_files(
                study.problem.files.plain(), folder, study.seed, bool(study.problem.pool)
            )
        problem = study.problem.with_defaults(files.sizes)
        with at("sizes"):
            warnings.extend(
                files.warnings_for({size for stage in problem.stages for size in stage})
            )
    else:
        problem = study.problem.with_defaults([])
        assert problem.ratio is not None and problem.p0 is not None
        source = PlantedSource(problem.ratio, problem.p0)
    return study.model_copy(update={"problem": problem}), source
