import hashlib
import json
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import pytest
import typer
from typer.testing import CliRunner

import daq
from daq.actions.outputs import write_output
from daq.cli import app
from daq.cli.results import Outputs, gives_result, with_outputs
from reduction.errors import InputError
from reduction.results.result import Facts, Grid, Result
from tests.daq.commands import result_commands, run_for_result

BRF3 = Path(daq.__file__).parent / "examples" / "brf3.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(BRF3, "a.csv")


def invoke(line, application=app):
    return CliRunner().invoke(application, shlex.split(line), catch_exceptions=False)


def test_one_command_writes_every_output_and_keeps_standard_output_for_json():
    done = invoke("fit a.csv --json --report r.html --figures f.svg --latex t.tex")
    assert len(json.loads(done.stdout)["points"]) == 15
    written = {path.name for path in Path().iterdir()} - {"a.csv"}
    assert written >= {"r.html", "f-fit.svg", "f-residuals.svg", "t.tex"}
    assert all(name in done.stderr for name in written)
    assert hashlib.sha256(BRF3.read_bytes()).hexdigest() in Path("r.html").read_text("utf-8")


def test_the_ui_writes_the_same_report_as_the_command_line(capsys):
    invoke("fit a.csv --at 350K --report cli.html")
    with ThreadPoolExecutor() as pool:
        produced = pool.submit(run_for_result, ["fit", "--at=350K", "--", "a.csv"]).result()
    assert write_output(produced, Path("ui.html")) == [Path("ui.html")]
    assert Path("ui.html").read_bytes() == Path("cli.html").read_bytes()
    assert capsys.readouterr() == ("", "")


@pytest.mark.skipif(os.name == "nt", reason="POSIX quoting")
@pytest.mark.parametrize("name", ["my 'best' $run.csv", "-x.csv"])
def test_the_recorded_command_gives_the_result_again(name):
    shutil.copy(BRF3, name)
    given = ["--delta-cp", "-56.8(7.4)J/mol/K", "--at", "350K", "--at", "360K", "--", name]
    produced = run_for_result(["fit", *given])
    program, *arguments = shlex.split(produced.command)
    assert program == "vaporlab"
    assert "--weights" not in arguments
    assert run_for_result(arguments).result.to_json() == produced.result.to_json()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit", "Missing argument"),
        ("fit a.csv --phase gas", "liquid"),
        ("fit a.csv --help", "No such option"),
        ("fit a.csv --report r.html", "output options"),
        ("ports", "gives a result"),
        ("", "gives a result"),
    ],
)
def test_a_usage_error_is_an_input_error(line, message):
    with pytest.raises(InputError, match=message):
        run_for_result(line.split())


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--report nowhere/r.html", "folder that exists"),
        ("--report .", "folder that exists"),
        ("--report lab.db", r"\.html"),
        ("--figures f.jpg", r"\.png"),
        (f"--latex {'x' * 300}.tex", "Cannot write"),
    ],
)
def test_a_bad_output_path_is_found_before_the_table_is_read(option, message):
    with pytest.raises(InputError, match=message):
        invoke(f"fit missing.csv {option}")


@pytest.mark.parametrize(
    ("table", "output"), [("t.tex", "t.tex"), ("f-fit.svg", "f.svg"), ("a.csv", "link.html")]
)
def test_an_input_is_never_overwritten(table, output):
    shutil.copy(BRF3, table)
    os.link("a.csv", "link.html")
    produced = run_for_result(["fit", "a.csv"])._replace(inputs=[Path(table).resolve()])
    with pytest.raises(InputError, match="is an input"):
        write_output(produced, Path(output))
    assert Path(table).read_bytes() == BRF3.read_bytes()


def test_a_database_is_guarded_before_it_exists():
    with pytest.raises(InputError, match="is an input"):
        Outputs(report=Path("new.html")).check([Path("new.html")])


def test_an_unknown_suffix_is_refused():
    with pytest.raises(InputError, match=r"\.html for a report"):
        write_output(run_for_result(["fit", "a.csv"]), Path("r.doc"))


def test_forms_list_the_table_commands_without_the_output_options():
    commands = result_commands()
    assert {"fit", "transpiration"} <= commands.keys()
    assert "reduce" not in commands
    known = {parameter.flag: parameter for parameter in commands["fit"]}
    assert known[None].label == "table"
    assert "liquid or crystal" in known["--phase"].help
    assert not known["--phase"].is_switch
    assert not known.keys() & {"--json", "--report", "--figures", "--latex", "--details"}


def test_any_command_can_take_the_options():
    other, received = typer.Typer(), []

    @other.command()
    @with_outputs
    def record(seed: int = 1, *, outputs: Outputs):
        received.append((seed, outputs))

    @other.command()
    @gives_result
    def own(fast: Annotated[bool, typer.Option("--fast")] = False):
        trails = {0: Facts("Point 1", [("ratio", "0.979")])}
        return Result("T", "H", {"digest": "c0ffee"}, Grid("P", ["#"], [["1"]]), trails=trails)

    invoke("record --seed 2 --json --latex t.tex", other)
    assert received == [(2, Outputs(json=True, latex=Path("t.tex")))]
    assert "0.979" in invoke("own --details", other).stdout
    assert "0.979" not in invoke("own --fast --report r.html", other).stdout
    page = Path("r.html").read_text("utf-8")
    assert "c0ffee" in page
    assert "--fast" in page


def test_the_command_line_starts_without_the_slow_libraries():
    code = "import sys, daq.cli; print({'jinja2', 'matplotlib', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
