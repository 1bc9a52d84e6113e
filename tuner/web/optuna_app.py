"""The real optuna-dashboard, on our database."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import optuna_dashboard

from tuner.stock_dashboard import publish
from tuner.storage.database import Database
from tuner.storage.optuna_access import optuna_storage
from tuner.storage.reader import list_studies, read_study


def optuna_app(database: Database) -> WSGIApplication:
    storage = optuna_storage(database)
    app = optuna_dashboard.wsgi(storage)

    def answer(request: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        nonlocal app
        renaming = request["REQUEST_METHOD"] == "POST" and request["PATH_INFO"].endswith("/rename")
        names = {header.name for header in list_studies(database)} if renaming else set()
        reply = app(request, start_response)
        if renaming:  # its copy of the study has the note, but not the figures
            for header in list_studies(database):
                if header.name not in names and header.finished:
                    publish(database, read_study(database, header.name))
        if renaming or request["REQUEST_METHOD"] == "DELETE":
            # It caches trials by the study's id, which SQLite will give to another study.
            app = optuna_dashboard.wsgi(storage)
        return reply

    return answer
