"""Compiling in fresh processes: for another CPU, from the disk cache, and without one."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sim

CANDIDATES = [{"beta": 30 + 10 * i} for i in range(12)]
SCRIPT = f"""
import json, sys
import sim
lazy = "numba" not in sys.modules
from numba.core import event
with event.install_recorder("numba:compile") as compiles:
    runs = sim.simulate(sim.planted(60, seed=2), {CANDIDATES}, max_steps=2000)
results = [runs.steps.tolist(), runs.assignments.tolist()]
print(json.dumps(dict(results=results, compiles=len(compiles.buffer), lazy=lazy)))
"""


def copy_of_sim(folder):
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(sim.__file__).parent, folder / "sim", ignore=ignore)
    return folder


def python(script, folder, **variables):
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=folder,
        env=inherited | variables,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def here():
    runs = sim.simulate(sim.planted(60, seed=2), CANDIDATES, max_steps=2000)
    assert np.median(runs.steps) > 100  # long enough for one wrong bit to show
    return [runs.steps.tolist(), runs.assignments.tolist()]


@pytest.fixture(scope="module")
def generic_twice(tmp_path_factory):
    folder = copy_of_sim(tmp_path_factory.mktemp("generic"))
    return [python(SCRIPT, folder, NUMBA_CPU_NAME="generic") for _ in range(2)]


def test_a_generic_cpu_gives_the_same_results(generic_twice, here):
    assert generic_twice[0]["results"] == here


def test_a_second_process_compiles_nothing(generic_twice, here):
    first, second = generic_twice
    assert first["compiles"] > 0 == second["compiles"]
    assert second["results"] == here


def test_importing_sim_does_not_import_numba(generic_twice):
    assert generic_twice[0]["lazy"]


def test_no_writable_cache_folder_is_needed(tmp_path, here):
    # Even root cannot make a folder where a file is.
    blocked = copy_of_sim(tmp_path) / "sim" / "kernel" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(blocked))
    assert python(SCRIPT, tmp_path, **homes)["results"] == here
    assert not list(tmp_path.rglob("*.nbi"))
