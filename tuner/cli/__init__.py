"""The `tuner` command. Commands import what they need when they run, so that it starts at once."""

import io
import os
import signal
import sys
from typing import Annotated

import typer

from tuner.cli import dashboard, evaluate, generate, node, report, solve, stored, study_files, trace
from tuner.cli.output import say
from tuner.errors import InputError, RunError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,  # they would show local variables, passwords among them
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    study_files.run,
    study_files.init,
    study_files.check,
    stored.show,
    stored.export,
    report.report,
    dashboard.dashboard,
    evaluate.evaluate,
    trace.trace,
    solve.solve,
    generate.generate,
    node.node,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"dmm-tuner {version('dmm-tuner')}")
        raise typer.Exit


@app.callback()
def _tuner(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find better parameters for digital memcomputing machines."""


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="tuner")
    except (InputError, RunError) as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except (KeyboardInterrupt, SystemExit) as end:
        if getattr(end, "code", 130) != 130:
            raise
        resumable = " The same command goes on from what was stored." * (sys.argv[1:2] == ["run"])
        say(f"Interrupted.{resumable}")
        os._exit(130)  # without waiting for a thread that is compiling


def _interrupt(number: int, frame: object) -> None:
    raise KeyboardInterrupt
