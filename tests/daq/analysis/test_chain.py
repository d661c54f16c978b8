"""Each conversion of a channel, against a hand calculation or a check value."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq import Settings, reduce_run
from daq.analysis.zeros import zero_at
from daq.runs.entries import as_typed
from drivers import Field
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from tests.daq.by_hand import by_hand, typed, typed_rig
from tests.daq.support import eventually, vaporlab

ROOT_12 = math.sqrt(12)


def point_of(folder, words, **rig):
    with by_hand(folder, typed_rig(**rig)) as hand:
        assert "point" in hand.mark({"thermometer": "30.00", "manometer": "16.23"} | words)
    return hand.points[0]


def test_a_typed_reading_is_as_fine_as_its_last_typed_digit(tmp_path):
    point = point_of(tmp_path, {"thermometer": "60,000", "manometer": "0.50 bar"})
    assert point["temperature"]["value"] == pytest.approx(333.15)
    assert point["temperature"]["u"] == pytest.approx(1e-3 / ROOT_12)
    assert point["pressure"] == pytest.approx({"value": 5e4, "u": 1e3 / ROOT_12, "unit": "Pa"})


@given(
    st.integers(1, 10**6),
    st.integers(0, 6),
    st.integers(-3, 3),
    st.sampled_from(["", " Pa", "hPa"]),
)
def test_the_last_digit_is_found_however_a_number_is_written(digits, places, power, unit):
    text = f"{digits / 10**places:.{places}f}{f'e{power}' if power else ''}{unit}"
    step, stated = as_typed(text, Field("value", "", "pressure", "kPa"))
    size = {"": 1e3, " Pa": 1.0, "hPa": 1e2}[unit]
    assert (step, stated) == (pytest.approx(size * 10.0 ** (power - places)), None)


def test_an_uncertainty_that_is_typed_with_a_reading_counts(tmp_path):
    point = point_of(tmp_path, {"manometer": "16.23(30)"})
    assert point["pressure"]["u"] == pytest.approx(math.hypot(300, 10 / ROOT_12))


@pytest.mark.parametrize("is_typed", [False, True])
def test_an_emergent_stem_is_corrected(tmp_path, is_typed):
    stem = {"liquid": "mercury", "immersed_to": "20degC"}
    stem |= {} if is_typed else {"temperature": "50degC"}
    words = {"thermometer": "200.00"} | ({"stem": "50.0"} if is_typed else {})
    point = point_of(tmp_path, words, thermometer=typed("degC", stem=stem))
    assert point["temperature"]["value"] == pytest.approx(473.15 + 0.00016 * 180 * 150)
    assert point["corrections"]["temperature"]["emergent stem"]["value"] == pytest.approx(4.32)
    assert point["temperature"]["u"] == pytest.approx(0.05 * 4.32, rel=0.01)


def test_a_gauge_pressure_is_added_to_the_barometer(tmp_path):
    point = point_of(
        tmp_path,
        {"manometer": "-60.00", "barometer": "990.0"},
        manometer=typed("kPa", reference="barometer", relative_uncertainty="1%"),
        barometer=typed("hPa", uncertainty="2hPa"),
    )
    assert point["pressure"]["value"] == pytest.approx(39000)
    assert point["pressure"]["u"] == pytest.approx(math.hypot(600, 200), rel=1e-3)


def test_a_negative_absolute_pressure_is_questioned(tmp_path):
    with by_hand(tmp_path, typed_rig()) as hand:
        assert "barometer" in hand.mark(thermometer="30", manometer="-60")["doubts"][0]
    assert hand.points == []


@pytest.mark.parametrize(
    ("kelvin", "pascals", "ppm_per_mk"), [(333.15, 19947.38, 46.3), (373.1243, 101325.02, 35.7)]
)
def test_boiling_water_gives_the_pressure(tmp_path, kelvin, pascals, ppm_per_mk):
    water = {"name": "water", "relative_uncertainty": "0%"}
    boiler = typed("K", reference_liquid=water, uncertainty="5mK")
    point = point_of(tmp_path, {"manometer": f"{kelvin:.5f}"}, manometer=boiler)
    assert point["pressure"]["value"] == pytest.approx(pascals, abs=0.01)
    assert point["pressure"]["u"] == pytest.approx(5e-6 * ppm_per_mk * pascals, rel=2e-3)
    assert point["corrections"]["pressure"]["reference temperature"]["value"] == kelvin


def test_the_users_own_liquid_is_flagged_beyond_its_range(tmp_path):
    liquid = {"antoine": [14.0, 3000.0, 220.0], "log": "ln", "range": ["20degC", "70degC"]}
    liquid |= {"pressure_unit": "kPa", "temperature_unit": "degC"}
    boiler = typed("degC", reference_liquid=liquid)
    point = point_of(tmp_path, {"manometer": "80.000"}, manometer=boiler)
    assert point["pressure"]["value"] == pytest.approx(1e3 * math.exp(14 - 3000 / 300))
    assert point["flags"] == ["beyond_reference"]


@pytest.mark.parametrize(("pascals", "ratio"), [(0.1, 1.0341), (1, 1.0274), (10, 1.0094)])
def test_a_heated_gauge_in_volts_is_corrected_for_thermal_transpiration(tmp_path, pascals, ratio):
    gauge = typed(
        "V",
        calibration={"type": "polynomial", "reads": "V", "gives": "Pa", "coefficients": [0, 10]},
        heated={"temperature": "318.15K", "bore": "4.6mm", "viscosity": "18.2uPa s"},
    )
    words = {"thermometer": "23.00", "manometer": f"{pascals * ratio / 10:.8f}"}
    point = point_of(tmp_path, words, manometer=gauge, sample={"name": "N2", "formula": "N2"})
    assert point["pressure"]["value"] == pytest.approx(pascals, rel=6e-5)


def test_a_triple_point_resistance_from_before_and_after_is_a_drift(tmp_path):
    certificate = {
        "type": "its90",
        "triple_point_resistance": ["25.0000ohm", "25.0012ohm"],
        "ranges": [{"range": "water-gallium", "a": 0.0}],
    }
    thermometer = typed("ohm", calibration=certificate)
    point = point_of(
        tmp_path, {"thermometer": f"{25.0006 * 1.11813889:.8f}"}, thermometer=thermometer
    )
    assert point["temperature"]["value"] == pytest.approx(302.9146, abs=1e-4)
    # At the gallium point, W is 1.11813889 and dW/dT is 0.003952/K.
    assert point["temperature"]["u"] == pytest.approx(
        1.11813889 * 0.0012 / ROOT_12 / 25 / 0.003952, rel=1e-3
    )


def check_the_zero(hand, reading):
    hand.answer("zero_gauge")
    with pytest.raises(InputError, match="shut off"):
        hand.mark(thermometer="1", manometer="1")
    hand.answer("read", value=reading)
    hand.answer("restore_gauge")


def test_a_zero_is_asked_for_at_the_start_and_every_few_points_and_taken_off(tmp_path):
    with by_hand(tmp_path, typed_rig(manometer=typed("Pa", zero={"every": 2}))) as hand:
        check_the_zero(hand, "-0.100")
        hand.mark(thermometer="20.0", manometer="5.000")
        assert hand.points[0]["flags"] == ["zero_unchecked"]
        hand.mark(thermometer="25.0", manometer="9.000")
        check_the_zero(hand, "0.300")
        hand.until("Ready")
        hand.send("zero")
        check_the_zero(hand, "7.000")
    state = hand.viewer.state
    start, end = (check.elapsed for check in state.zeros["manometer"][:2])
    for point, logged, shown in zip(hand.points, state.points.values(), (5, 9), strict=True):
        zero = -0.1 + 0.4 * (logged.elapsed - start) / (end - start)
        assert (point["pressure"]["value"], point["flags"]) == (pytest.approx(shown - zero), [])


@given(st.floats(-50, 150))
def test_a_zero_is_interpolated_and_its_drift_is_in_its_uncertainty(time):
    zero = zero_at(time, [(0.0, Quantity(1.0, "Pa")), (100.0, Quantity(3.0, "Pa"))], "drift", 1)
    assert zero.value == pytest.approx(min(max(1 + time / 50, 1), 3))
    assert abs(1 + time / 50 - zero.value) <= (zero.u or 0) + 1e-12
    halfway = zero_at(50, [(0.0, Quantity(1.0, "Pa")), (100.0, Quantity(3.0, "Pa"))], "drift", 1)
    assert halfway.u == pytest.approx(2 / ROOT_12)


def test_a_later_rig_cannot_change_the_unit_in_which_a_run_was_typed(tmp_path):
    point_of(tmp_path, {})
    with pytest.raises(InputError, match="typed in kPa"):
        reduce_run(tmp_path / "lab.db", settings=Settings(rig=typed_rig(manometer=typed("hPa"))))
    later = Settings(rig=typed_rig(manometer=typed("kPa", zero=True)))
    assert reduce_run(tmp_path / "lab.db", settings=later).data["points"][0]["flags"] == ["no_zero"]


def test_a_wild_zero_is_questioned_flags_its_points_and_can_be_dropped(tmp_path):
    with by_hand(tmp_path, typed_rig(manometer=typed("Pa", zero={"every": 1}))) as hand:
        check_the_zero(hand, "0.50")
        hand.mark(thermometer="20.0", manometer="36.70")
        hand.answer("zero_gauge")
        number = eventually(lambda: hand.viewer.snapshot().prompt).number
        entry = {"prompt": number, "typed": {"value": "36.70"}}
        assert "doubts" in hand.send("enter", **entry, confirmed=False)
        hand.send("enter", **entry, confirmed=True)
        hand.answer("restore_gauge")
    assert hand.points[0]["flags"] == ["zero_jump"]
    assert "Zero check 2" in vaporlab("reduce", hand.database).stdout
    vaporlab("enter", hand.database, "--drop-zero", 2, status=2)
    vaporlab("enter", hand.database, "--drop-zero", 2, "--reason", "the valve was open")
    assert hand.points[0]["pressure"]["value"] == pytest.approx(36.2)
