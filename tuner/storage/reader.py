"""Read studies, finished or not, without disturbing a driver."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from sim.spelling import unknown
from tuner.errors import InputError
from tuner.storage import tables
from tuner.storage.database import Database
from tuner.storage.schema import has_schema
from tuner.storage.trial_rows import select_trials
from tuner.trials import Trial


class Record(NamedTuple):
    inputs: str  # a digest of what the value was computed from
    value: Any


@dataclass(frozen=True)
class Header:
    name: str
    study_id: int
    uuid: str
    spec: dict[str, Any]  # the resolved study
    source: str  # the file as typed
    fingerprints: dict[str, str]
    versions: list[dict[str, str]]  # every set of versions that has worked on it
    finished: bool
    last_write: str  # differs after every write
    updated: datetime  # UTC

    @property
    def kind(self) -> str:
        return str(self.spec["kind"])


@dataclass(frozen=True)
class StoredStudy:
    header: Header
    trials: list[Trial]
    records: dict[str, Record]

    def result_or(self, so_far: "Callable[[StoredStudy], dict[str, Any]]") -> dict[str, Any]:
        """The last result, if the study has ever had one."""
        return self.record("result") or so_far(self)

    def record(self, key: str) -> Any:
        return self.records[key].value if key in self.records else None


def list_studies(database: Database) -> list[Header]:
    if not has_schema(database):
        return []
    with database.reading() as connection:
        return select_headers(connection)


def read_study(database: Database, name: str) -> StoredStudy:
    names = []
    if has_schema(database):
        with database.reading() as connection:
            for header in select_headers(connection, name):
                return select_study(connection, header)
            names = [header.name for header in select_headers(connection)]
    if not names:
        raise InputError(f"there is no study {name!r}: {database} holds none; see --storage")
    raise InputError(f"{database}: {unknown('study', name, names)}")


def select_headers(connection: Connection, name: str | None = None) -> list[Header]:
    """Optuna studies without a row of ours are someone else's, and are left out."""
    s, a = tables.optuna_studies.c, tables.study_attributes.c
    query = select(s.study_name, s.study_id, a.value_json).where(
        a.study_id == s.study_id, a.key == tables.UUID_KEY
    )
    if name is not None:
        query = query.where(s.study_name == name)
    named = [(n, i, json.loads(u)) for n, i, u in connection.execute(query.order_by(s.study_id))]
    ours = select(tables.studies).where(tables.studies.c.uuid.in_([u for _, _, u in named]))
    rows = {row.uuid: row._asdict() for row in connection.execute(ours)}
    return [Header(n, i, **rows[uuid]) for n, i, uuid in named if uuid in rows]


def select_study(connection: Connection, header: Header) -> StoredStudy:
    r = tables.records.c
    rows = connection.execute(select(r.key, r.inputs, r.value).where(r.uuid == header.uuid))
    records = {key: Record(inputs, value) for key, inputs, value in rows}
    order = list(header.spec.get("search", {}).get("space", {}))
    return StoredStudy(header, select_trials(connection, header.study_id, order), records)
