import math
import re
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reduction.calculators import Convention, convert_antoine
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import unit
from reduction.results.text import render_text
from tests import paths
from tests.daq.commands import run_for_result
from tests.daq.support import rig_text, vaporlab, vaporlab_json

SIGNS = "--b-sign minus --c-sign plus"
SI = "--base 10 --pressure-unit Pa --temperature-unit K"
BENZENE = f"antoine 8.98523 1184.24 -55.578 {SI} {SIGNS}"  # 12682.8 Pa at 298.15 K
MENISCI = "--sample-meniscus 0.6mm --reference-meniscus 1mm"
BARE = "column 500mm --temperature 23degC --reference vacuum"
# The worked example takes its capillary depressions from a table for 0.45 N/m at 20 °C and standard
# gravity. They depend on σ/(ρ g) alone, which this surface tension keeps the same.
TENSION = f"{0.45 * 13538.494 * 9.801 / (13545.85 * 9.80665)}N/m"
COLUMN = (
    f"{BARE} --scale-expansion 18.4e-6/K --scale-true-at 20degC --gravity 9.801m/s2 "
    f"--bore 12mm --surface-tension {TENSION} {MENISCI}"
)
ISOTECH = (
    "--triple-point-resistance 25.544261ohm --subrange mercury-gallium "
    "--coefficient a=-2.796694757957740e-4 --coefficient b=-3.199472366290438e-4"
)
TWO_CURRENTS = "--r0 25.5ohm --current 1mA --second-current 2mA --second-reading"
ON_RIG = "column 500mm --rig rig.toml --temperature 23degC"


@pytest.fixture(autouse=True)
def _beside_a_rig(tmp_path, monkeypatch):
    (tmp_path / "rig.toml").write_text(rig_text(), encoding="utf-8")
    monkeypatch.chdir(tmp_path)


def result(line):
    return run_for_result(["convert", *line.split()]).result


def data(line):
    return result(line).to_json()


def kelvins(line):
    return [point["temperature"]["value"] for point in data(line)["points"]]


def codes(line):
    return [warning.code for warning in result(line).warnings]


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("--to-pressure-unit bar", (3.98523, 1184.24, -55.578)),
        ("--to-pressure-unit torr --to-temperature-unit degC", (6.860327, 1184.24, 217.572)),
        ("--to-base e", (20.689257, 2726.8134, -55.578)),
        ("--to-b-sign plus --to-c-sign minus", (8.98523, -1184.24, 55.578)),
    ],
)
def test_benzene_is_one_curve_in_each_convention(target, expected):
    found = data(f"{BENZENE} {target} --at 25degC")
    constants = [each["value"] for each in found["converted"]["parameters"].values()]
    assert constants == pytest.approx(expected, rel=1e-7)
    assert found["at"][0]["pressure"]["value"] == pytest.approx(12682.8, abs=0.05)
    assert not found["warnings"]


conventions = st.builds(
    Convention,
    st.sampled_from(["10", "e"]),
    st.sampled_from([unit(u, "pressure") for u in ("Pa", "mmHg", "psi", "MPa")]),
    st.sampled_from([unit(u, "temperature") for u in ("K", "degC", "degF")]),
    st.sampled_from(["minus", "plus"]),
    st.sampled_from(["minus", "plus"]),
)


def pascals(how, a, b, c, kelvin):
    t = how.temperature.from_si(kelvin)
    term = b / (t + c if how.c_sign == "plus" else t - c)
    exponent = a + term if how.b_sign == "plus" else a - term
    return (10 if how.base == "10" else math.e) ** exponent * how.pressure.scale


@settings(deadline=None)
@given(conventions, conventions, st.floats(2, 20), st.floats(500, 4000), st.floats(-40, 40))
def test_the_printed_constants_reproduce_the_curve(source, target, a, b, c):
    constants = (a, b if source.b_sign == "minus" else -b, c)
    found = convert_antoine(tuple(Quantity(x, "1") for x in constants), source, target, [500.0])
    printed = map(float, re.findall(r"= ([^,]+)", found.headline))
    expected = pascals(source, *constants, 500.0)
    assert pascals(target, *printed, 500.0) == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_constant_keeps_its_uncertainty_and_the_check_value_claims_none():
    found = data(f"antoine 8.98523 1184.24(50) -55.578 {SI} {SIGNS} --to-base e")
    assert found["converted"]["parameters"]["B"]["u"] == pytest.approx(0.5 * math.log(10))
    assert found["at"][0]["pressure"]["u"] is None


def test_a_doubtful_c_and_an_extrapolation_are_pointed_out():
    assert codes(f"antoine 8.98523 1184.24 55.578 {SI} {SIGNS}") == ["unusual_c"]
    assert codes(f"{BENZENE} --lowest 280K --highest 377K --at 400K") == ["extrapolation"]


def test_the_iec_60751_table_is_reproduced_in_both_forms():
    line = "resistance 18.5201ohm 60.2558ohm 138.5055ohm 247.0920ohm --r0 100ohm"
    older = (
        "--coefficient alpha=0.00385055 --coefficient delta=1.499786 --coefficient beta=0.108634"
    )
    for each in (line, f"{line} {older}"):
        assert kelvins(each) == pytest.approx([73.15, 173.15, 373.15, 673.15], abs=2e-4)
    assert "assumed (IEC 60751)" in render_text(result(line))


def test_a_certificate_gives_its_fixed_points():
    found = kelvins(f"resistance 21.563901ohm 28.561074ohm {ISOTECH}")
    assert found == pytest.approx([234.3156, 302.9146], abs=2e-5)


def test_the_uncertainties_of_reading_and_thermometer_both_count():
    [point] = data("resistance 100.00(3)ohm --r0 100.00(4)ohm")["points"]
    assert point["temperature"]["u"] == pytest.approx(0.05 / 0.39083, rel=1e-4)


def test_two_currents_give_the_resistance_at_the_certificates():
    line = f"resistance 25.500130(3)ohm {TWO_CURRENTS} 25.500220(3)ohm"
    ohms = data(line)["points"][0]["resistance"]
    assert ohms["value"] == pytest.approx(25.500100, abs=1e-9)
    assert ohms["u"] == pytest.approx(3e-6 * math.sqrt(17) / 3, rel=1e-4)  # (4 R1 − R2)/3
    ohms = data(f"{line} --certificate-current 1mA")["points"][0]["resistance"]
    assert ohms["value"] == pytest.approx(25.500130, abs=1e-9)
    assert codes(line) == []
    assert codes(f"resistance 25.500220ohm {TWO_CURRENTS} 25.500130ohm") == ["self_heating"]


def test_a_rig_supplies_certificate_current_and_uncertainty():
    line = "resistance 25.54331ohm --rig rig.toml"  # 0.1 mΩ above its water point
    found = data(f"{line} --second-reading 25.54361ohm --second-current 2mA")
    kelvin = found["points"][0]["temperature"]
    assert (kelvin["value"], kelvin["u"]) == pytest.approx((273.16, 0.002), abs=3e-6)
    assert (found["warnings"], codes(line)) == ([], ["self_heating"])


def test_a_column_is_the_sum_of_its_named_terms():
    found = data(COLUMN)
    terms = {name: each["value"] for name, each in found["terms"].items()}
    assert found["pressure"]["value"] == pytest.approx(66358.61, abs=0.01)
    assert sum(terms.values()) - terms["mercury vapor"] == pytest.approx(66358.39, abs=0.01)
    assert terms["column as read"] == pytest.approx(500 * 133.322387415)
    assert found["not_applied"] == ["gas head"]


def test_what_a_column_lacks_is_shown():
    found = result(BARE)
    assert found.data["not_applied"][:3] == [
        *("scale expansion", "local gravity", "capillary depression")
    ]
    assert list(found.data["terms"]) == ["column as read", "liquid density", "mercury vapor"]
    assert "assumed (standard gravity)" in render_text(found)


def test_gravity_comes_from_the_site_and_the_budget_names_it():
    found = data(BARE.replace("500mm", "500.0(1)mm") + " --latitude 45deg --elevation 1000m")
    assert found["inputs"]["gravity"]["value"] == pytest.approx(9.8031129, abs=2e-6)
    budget = {row["source"]: row["u"] for row in found["budget"]}
    pressure = 13538.494 * 9.8031129 * 0.5
    assert budget == pytest.approx({"height": pressure / 5000, "gravity": 30e-6 * pressure}, 1e-4)


def test_an_oil_column_may_stand_below_its_reference():
    found = data(
        "column -100mm --temperature 30degC --reference 1bar "
        "--oil-density 0.9g/cm3 --oil-density-at 20degC --oil-expansion 1e-3/K"
    )
    assert found["pressure"]["value"] == pytest.approx(1e5 - 900 / 1.01 * 9.80665 * 0.1, abs=1e-6)


def test_a_rig_supplies_the_column_and_a_level_adds_the_heads(tmp_path):
    text = rig_text().replace("0.45(3)N/m", TENSION)
    text = text.replace('latitude = "36deg"', 'gravity = "9.801m/s2"')
    (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
    line = f"{ON_RIG} --reference 100kPa {MENISCI}"
    found = data(line)
    assert found["pressure"]["value"] == pytest.approx(1e5 + 66358.39, abs=0.01)
    assert found["not_applied"] == ["gas head", "air head"]
    budget = {row["source"]: row["u"] for row in found["budget"]}
    assert (budget["barometer"], budget["scale"]) == pytest.approx((3, 0.663), abs=1e-3)
    terms = data(f"{line} --sample-level 100mm")["terms"]
    per_meter = 9.801 / 8.314462618  # p M g Δz/(R T)
    assert terms["air head"]["value"] == pytest.approx(
        1e5 * 0.02896 * 0.3 * per_meter / 296.15, 1e-3
    )
    assert terms["gas head"]["value"] == pytest.approx(
        -166360 * 0.004003 * 0.5 * per_meter / 295.15, 1e-3
    )


def test_old_temperatures_move_to_its90_and_keep_their_uncertainty():
    first, second = data("scale 182.33(2)K -100degC --from ipts-68")["points"]
    assert first["temperature"]["value"] == pytest.approx(182.34197, abs=1e-5)
    assert first["temperature"]["u"] == pytest.approx(0.02)
    assert second["temperature"]["value"] == pytest.approx(173.163, abs=5e-4)
    steam = kelvins("scale 373.16K --from ipts-48 --ice-point 273.16K")
    assert steam == pytest.approx([373.124], abs=5e-4)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"antoine 9 1184 -55 {SIGNS}", "--base"),
        (f"antoine 9 1184 -55 {SI}", "--b-sign"),
        (f"antoine 9 1184 {SI} {SIGNS}", "Missing argument"),
        (f"antoine 9 -1184 -55 {SI} {SIGNS}", "sign of B"),
        (f"antoine 1184 9 -55 {SI} {SIGNS}", "order A, B, C"),
        (f"{BENZENE} --at 50K", "no meaning at 50 K"),
        (f"{BENZENE} --to-pressure-unit K", "--to-pressure-unit"),
        (f"{BENZENE} --to-bass e", "--to-bass"),
        ("scale 300K --from ipts-68 --ice 273K", "no option --ice"),
        (f"{BENZENE} --lowest 280K", "both ends"),
        ("resistance 100ohm", "one way"),
        ("resistance 100 --r0 100ohm", "no unit"),
        ("resistance 100ohm --r0 100ohm --coefficient alpha=0.00385", "all of alpha"),
        ("resistance 100ohm --r0 100ohm --coefficient 0.0039", "like a="),
        ("resistance 25ohm --triple-point-resistance 25ohm", "water-zinc"),
        (f"resistance 40ohm {ISOTECH}", "outside the thermometer's calibration"),
        ("resistance 25ohm --r0 25ohm --second-reading 25ohm", "--second-current"),
        ("resistance 30ohm --rig rig.toml --r0 25ohm", "leave out --r0"),
        ("resistance 30ohm --rig rig.toml --instrument barometer", "--instrument: thermometer"),
        ("resistance 30ohm --r0 25ohm --instrument thermometer", "add --rig"),
        ("column 500mm --temperature 23degC", "--reference vacuum"),
        (f"{BARE} --bore 12mm", "also give --surface-tension, --sample-meniscus"),
        (f"{BARE} --scale-expansion 18.4e-6/K", "also give --scale-true-at"),
        (f"{COLUMN} --latitude 45deg --elevation 0m", "not both"),
        (ON_RIG, "barometer's pressure"),
        (f"{ON_RIG} --reference 1bar --bore 8mm", "leave out --bore"),
        ("scale 90.18K --from ipts-48", "93.15"),
        ("scale 100degC --from ipts-48 --ice-point 273.16K", "for kelvins"),
    ],
)
def test_a_mistake_names_its_fix(line, words):
    with pytest.raises(InputError, match=words):
        result(line)


def test_each_example_of_the_manual_runs_and_its_command_reproduces_it():
    page = (paths.DOCS / "convert.md").read_text(encoding="utf-8")
    examples = re.findall(r"^vaporlab (convert .*)", page, re.MULTILINE)
    assert len(examples) > 4
    for example in examples:
        produced = run_for_result(example.split())
        assert run_for_result(shlex.split(produced.command)[1:]).result == produced.result


def test_the_command_line_takes_negative_constants_and_writes_a_report(tmp_path):
    found = vaporlab_json("convert", *BENZENE.split(), "--at", "298.15K", "--report", "a.html")
    assert found["at"][0]["pressure"]["value"] == pytest.approx(12682.8, abs=0.05)
    assert "log10(p/Pa) = A − B/(T/K + C)" in (tmp_path / "a.html").read_text(encoding="utf-8")
    vaporlab("convert", "scale", "-200degC", "--from", "ipts-48", status=2)
