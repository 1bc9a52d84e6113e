"""Installed outside the checkout, `tuner init && tuner run study.yaml` works. Needs no network."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT, unavailable

SHRUNK = ["problem.sizes=8,12,18", "problem.instances=4", "solver.max_steps=300"]
SHRUNK += ["search.trials=4", "selection.instances=4", "test.instances=10"]


def output(*command, cwd):
    env = {
        key: value for key, value in os.environ.items() if not key.startswith(("GIT_", "PYTHON"))
    }
    ended = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=600)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def from_a_wheel(source):
    output(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
    (wheel,) = (source / "dist").glob("*.whl")
    return wheel


def from_git(source):
    if not shutil.which("git"):
        unavailable("git is not installed")
    settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Test"]):
        output("git", *(part for s in settings for part in ("-c", s)), *arguments, cwd=source)
    return f"git+{source.as_uri()}"


def copy_of_the_sources(folder):
    for name in ("sim", "tuner", "dashboards", "studies"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def borrowing_environment(folder):
    """Folders named in a .pth file are not searched for more, so the checkout stays out."""
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return Path(paths["scripts"])


# Only one of the two pays for compiling the DMM's kernels, and only one for starting Ray.
@pytest.mark.parametrize(
    ("package", "flags"),
    [
        (from_a_wheel, ["--workers=1"]),
        (
            from_git,
            ["--threads", "--set=solver=walksat", "--set=search.space=", "--set=test.baselines="],
        ),
    ],
    ids=["wheel", "git"],
)
def test_init_and_run(tmp_path, package, flags):
    source, work = copy_of_the_sources(tmp_path / "source"), tmp_path / "my work"
    work.mkdir()
    scripts = borrowing_environment(tmp_path / "env")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    install = ["-m", "pip", "install", *offline, "--ignore-installed", "--no-cache-dir"]
    output(scripts / "python", *install, package(source), cwd=work)
    source.rename(tmp_path / "gone")

    where = "for name in 'sim', 'tuner', 'dashboards': print(__import__(name).__file__)"
    for file in output(scripts / "python", "-c", where, cwd=work).splitlines():
        assert Path(file).is_relative_to(tmp_path / "env")

    output(scripts / "tuner", "init", cwd=work)
    sets = [f"--set={assignment}" for assignment in SHRUNK]
    result = json.loads(
        output(scripts / "tuner", "run", "study.yaml", *sets, *flags, "--json", cwd=work)
    )
    assert (result["study"], result["finished"]) == ("quickstart", True)
    assert result["best"]["test"]["solved"][0] > 0.5
    assert (work / "tuner.db").is_file()
