import csv
import json
import subprocess
import tracemalloc
from datetime import datetime
from importlib import resources
from importlib.resources import files

import pytest
from python_calamine import CalamineWorkbook

from daq import Settings, reduce_run
from daq.actions.amendments import annotate
from daq.export import contents, export, export_result
from daq.runs.events import Excluded, Note, WindowMoved
from daq.store.log_reader import LogReader
from drivers import Reading
from reduction import InputError
from reduction.curves.table import fit_table
from tests.daq.support import VAPORLAB, open_log_writer, rows, vaporlab

BRF3 = resources.files("daq") / "examples" / "brf3.csv"


def add(database, event):
    with LogReader(database) as log:
        annotate(log, event)


def read(path):
    if path.suffix == ".csv":
        return list(csv.DictReader(path.read_text("utf-8").splitlines()))
    header, *lines = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    return [dict(zip(header, line, strict=True)) for line in lines]


def constants(result):
    return [each["value"] for each in result.data["equation"]["parameters"].values()]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_points_keep_every_digit(finished, tmp_path, suffix):
    table = read(export(finished, 1, "points", tmp_path / f"points.{suffix}"))
    for row, point in zip(table, reduce_run(finished).data["points"], strict=True):
        for name, unit in (("temperature", "K"), ("pressure", "Pa"), ("residual", "Pa")):
            assert float(row[f"{name}/{unit}"]) == point[name]["value"]
            assert float(row[f"u({name})/{unit}"]) == point[name]["u"]


def test_fit_reads_the_points_back_and_leaves_out_those_that_were_not_used(finished, tmp_path):
    add(finished, Excluded(point=2, reason="bumping;\n# see the notebook"))
    # With no reading in its window, a point has no temperature at all.
    add(finished, WindowMoved(point=6, span=[0, 0], reason="test"))
    path = export(finished, None, "points", tmp_path / "points.csv")
    assert [row["used"] for row in read(path)] == ["true", "false", "true", "true", "true", "false"]
    assert read(path)[1]["excluded_because"] == r"bumping;\n# see the notebook"
    again = fit_table(path)
    assert constants(again) == constants(reduce_run(finished, 1, Settings(weights="none")))
    assert "out of the fit: 2." in again.warnings[0].message


def test_a_used_column_that_says_something_else_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("T/K,p/Pa,used\n300,1,yes\n310,2,perhaps\n")
    with pytest.raises(InputError, match="line 3: the column 'used' says 'perhaps'"):
        fit_table(tmp_path / "a.csv")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_readings_come_with_utc_times_and_their_replies(finished, tmp_path, suffix):
    path = export(finished, 1, "readings", tmp_path / f"readings.{suffix}")
    table = json.loads(path.read_text())["readings"] if suffix == "json" else read(path)
    logged = rows(finished, "SELECT time, value, raw FROM readings ORDER BY seq")
    for row, (time, value, raw) in zip(table, logged, strict=True):
        assert row["time"].endswith("Z")
        assert datetime.fromisoformat(row["time"]).timestamp() == pytest.approx(
            time, abs=1e-5, rel=0
        )
        assert float(row["value"]) == value
        assert row["raw"].isprintable()
        assert row["raw"].lstrip("'").encode().decode("unicode_escape").encode("latin-1") == raw


def test_results_hold_the_notes_as_text_and_negative_numbers_as_numbers(finished, tmp_path):
    add(finished, Note(text="=1+1"))
    result = reduce_run(finished)
    c = result.data["equation"]["parameters"]["C"]["value"]
    assert c < 0
    for name, note, number in (("a.csv", "'=1+1", repr(c)), ("a.xlsx", "=1+1", c)):
        table = read(export(finished, 1, "results", tmp_path / name, result=result))
        values = {row["name"]: row["value"] for row in table}
        assert (values["notes.1.text"], values["equation.parameters.C"]) == (note, number)
    document = json.loads(export(finished, 1, "results", tmp_path / "a.json").read_text())
    assert document["notes"][0]["text"] == "=1+1"
    assert document.items() >= json.loads(json.dumps(result.to_json())).items()


def test_a_tables_result_is_exported_but_not_over_the_table(tmp_path):
    table = tmp_path / "brf3.csv"
    table.write_bytes(BRF3.read_bytes())
    result = fit_table(table)
    with pytest.raises(InputError, match="made from"):
        export_result(result, "points", table, [table])
    written = export_result(result, "points", tmp_path / "points.csv", [table])
    assert constants(fit_table(written)) == constants(result)


def test_no_name_for_the_database_or_its_side_files_is_written_to(finished, tmp_path):
    before = finished.read_bytes()
    (tmp_path / "soft.csv").symlink_to(finished)
    (tmp_path / "hard.csv").hardlink_to(finished)
    (tmp_path / "other.csv").write_bytes(before)
    (tmp_path / "sub").mkdir()
    names = "lab.db sub/../lab.db lab.db-wal lab.db-shm soft.csv hard.csv other.csv sub"
    for name in names.split():
        with pytest.raises(InputError, match=r"Name a(nother)? file"):
            export(finished, 1, "readings", tmp_path / name, format="csv")
    assert finished.read_bytes() == before


@pytest.mark.parametrize("name", ["old.csv", "old.xlsx", "old.json"])
def test_a_failure_midway_leaves_the_old_file_and_nothing_else(finished, monkeypatch, name):
    def fail_later(reading, row=contents._reading_row):
        if reading.seq > 100:
            raise OSError("no space")
        return row(reading)

    monkeypatch.setattr(contents, "_reading_row", fail_later)
    path = finished.with_name(name)
    path.write_text("old")
    with pytest.raises(OSError, match="no space"):
        export(finished, 1, "readings", path)
    assert path.read_text() == "old"
    assert sorted(path.parent.iterdir()) == [finished, path]


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_memory_does_not_grow_with_the_readings(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr("daq.store.log_reader._PAGE", 100)

    def peak(count):
        with open_log_writer(tmp_path / f"{count}.db") as (log, _, _):
            for number in range(count):
                log.reading("gauge", Reading(b"1\r", number, "Pa"))
        tracemalloc.start()
        try:
            export(tmp_path / f"{count}.db", 1, "readings", tmp_path / f"out.{suffix}")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert 1.5 * peak(400) > peak(4000)


def test_the_command_prints_the_points_as_csv(finished):
    lines = vaporlab("export", finished).stdout.splitlines()
    assert lines[0].startswith("row,temperature/K,u(temperature)/K,pressure/Pa,u(pressure)/Pa,")
    assert len(lines) == 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--format", "xlsx"], "--output"),
        (["--output", "a.txt"], ".csv, .xlsx, .json"),
        (["--output", "a.csv", "--format", "json"], "End it in .json"),
    ],
)
def test_a_mistake_gets_status_2_and_its_fix(finished, arguments, message):
    assert message in vaporlab("export", finished, *arguments, cwd=finished.parent, status=2).stderr


def test_a_closed_pipe_is_met_in_silence(finished):
    command = [*VAPORLAB, "export", finished, "--what", "readings"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("suffix", ["xlsx", "json", "xml"])
def test_exported_points_fit_to_the_same_curve_in_every_format(tmp_path, suffix):
    result = fit_table(files("daq") / "examples" / "brf3.csv")
    again = fit_table(export_result(result, "points", tmp_path / f"points.{suffix}"))
    assert constants(again) == pytest.approx(constants(result), rel=1e-9)
