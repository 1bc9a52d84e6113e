"""Find the stored study that a user means."""

import os
import unicodedata
from pathlib import Path

from tuner.spec.load import read_study_document
from tuner.storage.database import Database
from tuner.storage.reader import StoredStudy, list_studies, read_study


def find_study(reference: str, storage: str | None) -> StoredStudy:
    """By its name, or else by the name in its file."""
    database = Database(storage)
    known = unicodedata.normalize("NFC", reference) in (
        header.name for header in list_studies(database)
    )
    if not known and (reference.endswith((".yaml", ".yml")) or os.path.isfile(reference)):
        document = read_study_document(Path(reference), {})
        if not isinstance(document.data.get("name"), str):
            raise document.error(("name",), "is required; add `name: ...`")
        reference = document.data["name"]
    return read_study(database, unicodedata.normalize("NFC", reference))
