import tomllib
from importlib import resources

import pytest

from daq.rig.conversions import calibrated
from daq.rig.instruments import InstrumentSpec
from reduction.quantities.units import dimension_of
from reduction.results.text import render_text
from tests.daq.commands import TABLE_COMMANDS, run_for_result
from tests.daq.support import vaporlab

EXAMPLES = resources.files("daq") / "examples" / "calibration"
GLASS = "t_ref/°C,t/°F\n" + "".join(f"{t + t**3 / 1e6},{32 + 1.8 * t}\n" for t in range(20, 31))


@pytest.mark.parametrize(
    ("table", "options", "driver"),
    [
        ("fixed-points.csv", "--current 1mA", "isotech-millik"),
        ("fixed-points.csv", "--range water-zinc --range mercury-gallium", "isotech-millik"),
        ("pt100.csv", "", "keysight-34401a"),
        ("pt100.csv", "--equation its90", "keysight-34401a"),
        ("gauge.csv", "--degree 2", "vaisala-ptb330"),
        (None, "--degree 6 --reference-error 0.02K", "isotech-millik"),
    ],
)
def test_the_printed_lines_make_a_rig_read_the_tables_values(tmp_path, table, options, driver):
    (tmp_path / "glass.csv").write_text(GLASS, "utf-8")
    path = EXAMPLES / table if table else tmp_path / "glass.csv"
    result = run_for_result(["calibrate", str(path), *options.split()]).result
    printed = render_text(result).split("\nRig file\n")[1].split("\n\n")[0]
    assert printed.isascii()
    spec = InstrumentSpec.model_validate(
        tomllib.loads(f'driver = "{driver}"\nport = "COM1"\n{printed}')
    )
    assert spec.uncertainty == pytest.approx(result.data["uncertainty"]["value"], rel=0.05)
    for point in (each for each in result.data["points"] if each["role"] != "outside"):
        reading, true = point["reading"], point["reference"]["value"]
        found = calibrated(spec, reading["value"], dimension_of(reading["unit"]))
        assert found == pytest.approx(true - point["residual"]["value"], abs=1e-6)
        assert abs(found - true) < 2 * spec.uncertainty


def test_it_writes_every_output_and_has_a_form(tmp_path):
    outputs = ["--json", "--report", "r.html", "--figures", "f.svg", "--latex", "t.tex"]
    vaporlab("calibrate", EXAMPLES / "fixed-points.csv", *outputs, cwd=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"r.html", "f-residuals.svg", "t.tex"}
    assert "calibrate" in TABLE_COMMANDS


def test_columns_and_units_can_be_named():
    rows = "1.0 10.1\n2.0 20.1\n"
    assert "--reference-column" in vaporlab("calibrate", "-", input=rows, status=2).stderr
    options = "--reading-column 1 --reading-unit mA --reference-column 2 --reference-unit kPa"
    assert 'gives = "kPa"' in vaporlab("calibrate", "-", *options.split(), input=rows).stdout
