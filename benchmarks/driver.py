"""The driver's time per trial as a study grows: python benchmarks/driver.py

A tempering study of 10,000 trials takes turns, a generation each, with studies of 1,000 trials.
Their formulas are so small that simulating costs next to nothing, and only the time of the driver's
own thread is counted: proposing, scoring and storing.
"""

import argparse
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter, thread_time

from tuner.execution.executor import Placement
from tuner.progress import Progress
from tuner.runner import run_file
from tuner.spec.load import load_study
from tuner.storage.database import Database

TARGET = 1.5
STUDY = """\
name: driver
problem: {sizes: [4, 6, 9], instances: 3}
solver: {max_steps: 100}
search: {sampler: {name: pt, replicas: 15}}
selection: {finalists: 1, instances: 3}
test: {instances: 3}
"""


class Turns(Progress):
    """Times each generation of the search, and then lets the other study have one."""

    def __init__(self) -> None:
        self.turn, self.other = threading.Semaphore(0), self
        self.ended = self.searching = False
        self.trials, self.cpu, self.wall = 0, 0.0, 0.0

    def begin(self, title: str, total: int, done: int = 0) -> None:
        self.searching = title == "Search"
        self.began = thread_time(), perf_counter()

    def advance(self, count: int = 1, note: str = "") -> None:
        if not self.searching:
            return
        self.trials += count
        self.cpu += thread_time() - self.began[0]
        self.wall += perf_counter() - self.began[1]
        if not self.other.ended:
            self.other.turn.release()
            self.turn.acquire()
        self.began = thread_time(), perf_counter()

    def warn(self, text: str) -> None:
        """Such small formulas make the metric meaningless, which does not matter here."""


def run_studies(folder: Path, storage: str | None, trials: int, repeats: int, turns: Turns) -> None:
    turns.turn.acquire()
    try:
        for repeat in range(repeats):
            name = f"{folder.name}-{trials}-{repeat}"
            file = load_study(folder / "study.yaml", {"name": name, "search.trials": trials})
            database = Database(storage or folder / f"{name}.db")
            run_file(file, database, Placement(threads=True, workers=1), turns)
    finally:
        turns.ended = True
        turns.other.turn.release()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10_000, help="of the long study")
    parser.add_argument("--storage", help="a scratch database; by default, SQLite files")
    arguments = parser.parse_args()
    short, long, warm_up = Turns(), Turns(), Turns()
    short.other, long.other = long, short

    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        folder, storage, trials = Path(name), arguments.storage, arguments.trials
        (folder / "study.yaml").write_text(STUDY)
        warm_up.turn.release()
        run_studies(folder, None, 50, 1, warm_up)
        both = [
            pool.submit(run_studies, folder, storage, trials // 10, 10, short),
            pool.submit(run_studies, folder, storage, trials, 1, long),
        ]
        short.turn.release()
        for study in both:
            study.result()

    print("trials   ms of the driver's CPU per trial   ms of wall time per trial")
    for length, t in ((trials // 10, short), (trials, long)):
        print(f"{length:6}   {1e3 * t.cpu / t.trials:32.2f}   {1e3 * t.wall / t.trials:25.2f}")
    ratio = (long.cpu / long.trials) / (short.cpu / short.trials)
    print(f"ratio of CPU times {ratio:.2f} (target: below {TARGET})")


if __name__ == "__main__":
    main()
