"""Create the tables, migrate ours, and refuse a database from a newer release."""

import time
from pathlib import Path

from sqlalchemy import Connection, NullPool, column, inspect, select, table
from sqlalchemy.exc import OperationalError

from tuner.errors import RunError
from tuner.storage import tables
from tuner.storage.database import Database
from tuner.storage.locks import Held, is_passing, locked_connection

_MIGRATIONS = Path(__file__).with_name("migrations")


def has_schema(database: Database) -> bool:
    """Whether there is anything of ours to read. Migrates an older schema, but creates nothing."""
    if database.file and not database.file.exists():
        return False
    with database.reading() as connection:
        revision = _checked_revision(database, connection)
    if revision not in (None, tables.REVISION):
        _upgrade(database)
    return revision is not None


def ensure_schema(database: Database) -> None:
    if not has_schema(database):
        _upgrade(database)


def _checked_revision(database: Database, connection: Connection) -> str | None:
    names = inspect(connection).get_table_names()
    theirs, ours = (
        connection.scalar(select(column("version_num")).select_from(table(name)))
        if name in names
        else None
        for name in ("alembic_version", tables.VERSION_TABLE)
    )
    if ours is not None and not (ours.isdigit() and ours <= tables.REVISION):
        raise RunError(
            f"the database {database} was written by a newer dmm-tuner (schema {ours}, this one "
            f"knows {tables.REVISION}); upgrade dmm-tuner"
        )
    if theirs not in (None, tables.OPTUNA_REVISION):
        raise RunError(
            f"the database {database} has Optuna's schema {theirs}, not {tables.OPTUNA_REVISION}; "
            "if it is older run `optuna storage upgrade`, if newer upgrade dmm-tuner"
        )
    return ours


def _upgrade(database: Database) -> None:
    from alembic import command
    from alembic.config import Config
    from optuna.storages import RDBStorage

    # Optuna's own creation of tables races with itself, so it too happens under the lock.
    try:
        with database.explained(), locked_connection(database, "schema", 120) as connection:
            if database.file:
                _use_wal(database)
            RDBStorage(database.optuna_url, engine_kwargs={"poolclass": NullPool})
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
            with connection.begin():
                command.upgrade(config, "head")
    except Held:
        raise RunError(f"another process is still setting up {database}; try again") from None


def _use_wal(database: Database) -> None:
    """Without it, an open dashboard makes writes fail. The file remembers the setting."""
    with database.engine.connect().execution_options(sqlite_begin=None) as connection:
        for attempts_left in reversed(range(100)):
            try:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            except OperationalError as error:
                if not (attempts_left and is_passing(database, error)):
                    raise
                time.sleep(0.1)
