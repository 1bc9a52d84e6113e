"""Progress on standard error: live bars on a terminal, plain lines elsewhere."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import console, progress
from rich.text import Text

from tuner.cli.output import say
from tuner.progress import Progress


@contextmanager
def display() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    with progress.Progress(
        progress.SpinnerColumn(finished_text="✓"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=20),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[note]}", markup=False),
        console=console.Console(stderr=True),
        redirect_stdout=False,
        refresh_per_second=4,
    ) as bars:
        yield _Bars(bars)


class _Lines(Progress):
    """A line when a phase begins, and then one every few seconds."""

    def begin(self, title: str, total: int, done: int = 0) -> None:
        self._title, self._total, self._done, self._said = title, total, done, time.monotonic()
        say(f"{title}: {done}/{total}")

    def advance(self, count: int = 1, note: str = "") -> None:
        self._done += count
        if time.monotonic() - self._said > 5 or (note and self._done >= self._total):
            say(f"{self._title}: {self._done}/{self._total} {note}".rstrip())
            self._said = time.monotonic()

    def warn(self, text: str) -> None:
        say(f"warning: {text}")


class _Bars(Progress):
    def __init__(self, bars: progress.Progress) -> None:
        self._bars = bars

    def begin(self, title: str, total: int, done: int = 0) -> None:
        for old in self._bars.task_ids[:-7]:
            self._bars.remove_task(old)
        self._task = self._bars.add_task(title, total=total, completed=done, note="")

    def advance(self, count: int = 1, note: str = "") -> None:
        self._bars.update(self._task, advance=count, note=note)

    def warn(self, text: str) -> None:
        self._bars.console.print(Text(f"warning: {text}", "yellow"), soft_wrap=True)
