"""A stored study as the plain data that `dashboards` draws."""

import os

from dashboards.view import StudyView
from tuner.lookup import find_study
from tuner.results import result_document
from tuner.storage.reader import Header, StoredStudy


def view(study: str | os.PathLike[str], storage: str | os.PathLike[str] | None = None) -> StudyView:
    """What is stored of a study, given its name or its file, for `dashboards.figures`."""
    return view_of(find_study(os.fspath(study), os.fspath(storage) if storage else None))


def view_of(stored: StoredStudy) -> StudyView:
    header = stored.header
    return StudyView(
        result_document(stored),
        [trial.row() | {"censored": trial.censored} for trial in stored.trials],
        {key: record.value for key, record in stored.records.items()},
        header.spec,
        header.source,
        header.versions,
        last_stored(header),
    )


def last_stored(header: Header) -> str:
    return f"{header.updated:%Y-%m-%d %H:%M:%S} UTC"
