"""`tuner dashboard`."""

import gc
import os
from pathlib import Path
from typing import Annotated

from typer import Option

from tuner.cli import options
from tuner.cli.output import say
from tuner.errors import InputError

_PASSWORD_VARIABLE = "TUNER_DASHBOARD_PASSWORD"


def dashboard(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Any but a loopback address needs a password.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8080,
    storage: options.Storage = None,
    read_only: Annotated[
        bool, Option("--read-only", help="Refuse optuna-dashboard's edits.")
    ] = False,
    password_file: Annotated[
        Path | None,
        Option(metavar="PATH", readable=False, help=f"Default: {_PASSWORD_VARIABLE}, or none."),
    ] = None,
) -> None:
    """Serve optuna-dashboard and the study pages on one port."""
    from tuner.web.guards import Access, is_loopback

    host = host.removeprefix("[").removesuffix("]")
    password = _password_in(password_file) if password_file else os.environ.get(_PASSWORD_VARIABLE)
    if not password and not is_loopback(host):
        raise InputError(
            f"--host {host} lets other machines in, so it needs a password; "
            f"give --password-file PATH or set {_PASSWORD_VARIABLE}"
        )

    from tuner.storage.database import Database
    from tuner.web.server import dashboard_server, listen

    database = Database(storage)
    with listen(host, port) as listener:
        server = dashboard_server(listener, database, Access(password, read_only))
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        root = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}"
        say(f"Studies and results: {root}/tuner/\noptuna-dashboard:    {root}/")
        login = " Log in with any user name and the password." if password else ""
        say(f"Serving {database}{', read-only' if read_only else ''}.{login} Ctrl-C stops it.")
        gc.set_threshold(100_000)  # or collecting takes a third of the time to read a large study
        server.run()


def _password_in(path: Path) -> str:
    from sim.encoding import detect_encoding

    try:
        data = path.read_bytes()
        text = data.decode(detect_encoding(data))
    except OSError as error:
        raise InputError(f"--password-file {path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"--password-file {path} is not text; save it as UTF-8") from None
    if len(lines := text.strip().splitlines()) != 1:
        raise InputError(f"--password-file {path} must hold one line, the password")
    return lines[0]
