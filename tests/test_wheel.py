"""The wheel, installed apart from this checkout, as a user's Python and mypy see it."""

import os
import re
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.paths import ROOT
from tests.test_public_names import NAMES

pytestmark = pytest.mark.slow

SCRIPT = """\
from daq import Settings, reduce_run
from reduction import CurveOptions, Result, fit_table

table: Result = fit_table("examples/brf3.csv", CurveOptions(at=(373.15,)))
run: Result = reduce_run("lab.db", 1, Settings(model="cox"))
for result in (table, run):
    print(result.headline.upper(), result.brief)
    print([warning.code for warning in result.warnings])
    print(result.to_json()["equation"])
    print(result.to_dataframe()["pressure/Pa"].max())
"""


def run(*command, **options):
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)


class User:
    """Has the wheel in a new environment, which borrows the dependencies from this one."""

    def __init__(self, folder, wheel):
        self.folder, home = folder, folder / "venv"
        venv.create(home, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
        self.packages = Path(paths["purelib"])
        self.interpreter = Path(paths["scripts"]) / ("python.exe" if os.name == "nt" else "python")
        pip = [sys.executable, "-m", "pip", "install", "--disable-pip-version-check"]
        done = run(*pip, "--no-deps", "--no-index", "--target", self.packages, wheel)
        assert done.returncode == 0, done.stderr
        # Python reads no .pth files in a folder that one names, so an editable install stays out.
        (self.packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))

    def python(self, *arguments):
        ignored = ("PYTHONPATH", "MYPYPATH")
        environment = {name: text for name, text in os.environ.items() if name not in ignored}
        environment["PYTHONUTF8"] = "1"
        return run(self.interpreter, *arguments, cwd=self.folder, env=environment)

    def mypy(self, script, *options):
        (self.folder / "script.py").write_text(script)
        return self.python("-m", "mypy", "--strict", "--config-file=", *options, "script.py")


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    folder = tmp_path_factory.mktemp("user")
    built = run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    assert built.returncode == 0, built.stderr
    return User(folder, *folder.glob("*.whl"))


# One test, so that one worker builds the wheel and fills mypy's cache.
def test_the_installed_wheel_is_typed_and_complete(user):
    a_users_script_passes_strict_mypy(user)
    a_wrong_argument_fails_it(user)
    no_public_name_is_any(user)
    the_script_runs_and_the_templates_are_there(user)


def a_users_script_passes_strict_mypy(user):
    done = user.mypy(SCRIPT, "--verbose")
    assert done.returncode == 0, done.stdout
    read = re.findall(r"Parsing (.*) \((?:daq|reduction)\)$", done.stderr, re.MULTILINE)
    stubs = {user.packages / name / "__init__.pyi" for name in ("daq", "reduction")}
    assert {(user.folder / path).resolve() for path in read} == {stub.resolve() for stub in stubs}


def a_wrong_argument_fails_it(user):
    wrong = SCRIPT.replace('"examples/brf3.csv"', "3").replace('"lab.db", 1', '"lab.db", 1.5')
    done = user.mypy(wrong)
    assert done.returncode == 1
    errors = re.findall(r'error: Argument (\d) to "(\w+)"', done.stdout)
    assert errors == [("1", "fit_table"), ("2", "reduce_run")]


def no_public_name_is_any(user):
    lines = []
    for package, names in NAMES.items():
        lines += [f"import {package}", *(f"reveal_type({package}.{name})" for name in names)]
    starred = sorted(NAMES["reduction"] | NAMES["daq"])
    lines += [
        "from daq import *",
        "from reduction import *",
        *(f"reveal_type({n})" for n in starred),
    ]
    done = user.mypy("\n".join(lines))
    assert done.returncode == 0, done.stdout
    revealed = re.findall(r'Revealed type is "(.*)"', done.stdout)
    assert len(revealed) == sum(map(len, NAMES.values())) + len(starred)
    assert not [each for each in revealed if each == "Any" or each.endswith("-> Any")]


def the_script_runs_and_the_templates_are_there(user):
    shown = """
from reduction.report import write_report
write_report(run, "report.html", command="", digest="")
assert "<img" in run._repr_html_()
"""
    for arguments in (
        ["-m", "daq", "examples"],
        ["-m", "daq", "import", "examples/notebook.csv", "--rig", "examples/notebook.toml"],
        ["-c", SCRIPT + shown],
    ):
        done = user.python(*arguments)
        assert done.returncode == 0, done.stderr
