"""What the quick commands may not load, which is what keeps them quick."""

import gzip
import subprocess
import sys
import tomllib

import pytest

from tests import paths
from tests.daq.support import vaporlab

HEAVY = {"scipy", "pandas", "matplotlib", "textual", "sqlite_utils", "simulators"}


def loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "daq", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_loads_no_numerics():
    loaded = loaded_by("--help")
    assert "typer" in loaded
    assert not loaded & {*HEAVY, "numpy", "pydantic"}


@pytest.mark.parametrize("run", [1, 2, 3, 4])
@pytest.mark.parametrize("command", ["status", "enter"])
def test_looking_at_a_run_of_any_method_loads_no_scipy(tmp_path, command, run):
    packed = paths.FORMATS / "1.db.gz"
    (database := tmp_path / "lab.db").write_bytes(gzip.decompress(packed.read_bytes()))
    assert not loaded_by(command, database, "--run", run) & HEAVY


def test_version_is_that_of_the_project():
    project = tomllib.loads((paths.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert vaporlab("--version").stdout == f"vaporlab {project['version']}\n"
