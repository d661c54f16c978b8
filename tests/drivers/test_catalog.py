"""What each protocol says beyond a healthy reading."""

import math

import pytest
from pydantic import ValidationError

from drivers import BadReply, NoReply, Quality, driver_class
from drivers.units import FLUKE_LABELS, PRESSURE_SIZES
from reduction.quantities.units import dimension_of, unit
from tests.drivers.catalog import CASES, ENQ, ND_COUNTS, Answering, connected, every_case
from tests.drivers.transcript import transcript


@every_case
def test_a_driver_plays_its_transcript(case):
    with transcript(case.driver, case.exchanges, **case.options) as instrument:
        description = instrument.connect()
        reading = instrument.read()
    assert (reading.value, reading.unit, reading.quality) == (case.value, case.unit, Quality.GOOD)
    assert description.settings.get("unit", case.unit) == case.unit
    assert dimension_of(reading.unit)


@every_case
def test_a_description_does_not_change_by_itself(case):
    instrument = case.on(Answering(case))
    first = instrument.connect()
    instrument.read()
    assert instrument.describe() == first


def test_units_mean_what_the_reduction_takes_them_to_mean():
    for name, pascals in PRESSURE_SIZES.items():
        assert unit(name, "pressure").scale == pytest.approx(pascals, rel=1e-12)
    assert unit(FLUKE_LABELS["F"], "temperature").to_si(212.0) == pytest.approx(373.15)


@pytest.mark.parametrize(
    ("name", "command", "reply", "quality"),
    [
        ("fluke-1594", b"STAT:QUES:COND?\r", b"16\r\n", "suspect"),
        ("fluke-1594", b"STAT:QUES?\r", b"16\r\n", "suspect"),
        ("fluke-1594", b"FETCH? 4\r", b"231.9?,C,4,2009-03-23 14:33:22\r\n", "suspect"),
        ("heidenhain-281b", b"\x02", b"-      5.23 ?=A\r\n", "invalid"),
        ("heidenhain-281b", b"\x02", b"-      5.23  =G\r\n", "suspect"),
        ("heidenhain-281b", b"\x02", b"-      5.23    \r\n\n\n", "good"),
        ("heidenhain-287", ND_COUNTS, b"\x02SIGNAL\r\n\x02+000000000\r\n", "invalid"),
        ("huber", b"{M01****\r\n", b"{S01C504\r\n", "invalid"),
        ("huber", b"{M01****\r\n", b"{S017FFF\r\n", "invalid"),
        ("keithley-2000", b"READ?\r", b"+9.9E37\r", "overrange"),
        ("lakeshore-336", b"SRDG? B;RDGST? B\n", b"+0.00000;128\r\n", "overrange"),
        ("lakeshore-336", b"SRDG? B;RDGST? B\n", b"+0.00000;064\r\n", "underrange"),
        ("lakeshore-336", b"SRDG? B;RDGST? B\n", b"+109.735;001\r\n", "invalid"),
        ("lauda", b"IN_PV_00\r", b"ERR_3\r\n", "invalid"),
        ("mensor-cpt9000", b"ERR?\r\n", b"1\r\n", "overrange"),
        ("mensor-cpt9000", b"ERR?\r\n", b"3\r\n", "invalid"),
        ("mitutoyo-digimatic", b"1\r", b"911\r", "invalid"),
        ("mks-pr4000b", b"AV2\r", b"#E002\r", "invalid"),
        ("mks-pr4000b", b"ST\r", b"00016\r", "overrange"),
        ("mks-pr4000b", b"ST\r", b"00008\r", "underrange"),
        ("mks-pr4000b", b"ST\r", b"00001\r", "suspect"),
        ("mks-pr4000b", b"ST\r", b"00006\r", "good"),  # the other channel's bits
        ("pfeiffer-tpg", ENQ, b"5,2.0000E-2\r\n", "invalid"),
        ("pfeiffer-tpg", ENQ, b"2,1.1000E+03\r\n", "overrange"),
    ],
)
def test_an_instruments_own_flags_decide_the_quality(name, command, reply, quality):
    instrument, line = connected(name)
    line.replies[b"RE\r"] = [b"\r"]
    line.spoil(command, lambda _: [reply])
    assert instrument.read().quality == quality


@pytest.mark.parametrize(
    ("name", "key", "layout", "units"),
    [
        ("druck-pace", b":UNIT:PRES?\r", b":UNIT:PRES %s\n", {b"MPA": "MPa", b"TORR": "Torr"}),
        ("mks-pr4000b", b"?RG2\r", b"10.0,%s\r", {b"00": "ubar", b"5": "kTorr", b"18": "V"}),
        (
            "paroscientific-digiquartz",
            b"*0100UN\r\n",
            b"*0001UN=%s\r\n",
            {b"1": "psi", b"8": "mH2O"},
        ),
        ("pfeiffer-tpg", b"UNI\r" + ENQ, b"%s\r\n", {b"1": "Torr", b"3": "micron", b"4": "hPa"}),
        ("heidenhain-281b", b"\x02", b"+    0.2060 %s  \r\n", {b'"': "in"}),
    ],
)
def test_a_unit_changed_on_the_panel_shows_in_the_description_and_is_used(name, key, layout, units):
    instrument, line = connected(name)
    for code, expected in units.items():
        line.replies[key] = [layout % code]
        assert instrument.describe().settings["unit"] == instrument.read().unit == expected
        assert dimension_of(expected)


@pytest.mark.parametrize(
    ("name", "key", "reply", "message"),
    [
        ("keysight-34401a", b"FUNC?\n", b'"VOLT"\r\n', "measures VOLT"),
        ("keithley-2000", b"FUNC?\r", b'"RES"\r', "measures RES"),
        ("lakeshore-336", b"INTYPE? B\n", b"1,0,0,0,1\r\n", "not set up for a resistance"),
        ("mks-pr4000b", b"?RG2\r", b"100.0,12\r", "not supported"),
        ("paroscientific-digiquartz", b"*0100UN\r\n", b"*0001UN=0\r\n", "not supported"),
        ("pfeiffer-tpg", b"TID\r" + ENQ, b"TPR\r\n", "ends at channel 1"),
    ],
)
def test_an_instrument_set_to_measure_something_else_is_an_error(name, key, reply, message):
    instrument, line = connected(name)
    line.replies[key] = [reply]
    with pytest.raises(BadReply, match=message):
        _ = instrument.describe(), instrument.read()


@pytest.mark.parametrize(
    ("name", "command", "reply"),
    [("mensor-cpt6100", b"#1U?\r", b"1 22\r\n"), ("mitutoyo-digimatic", b"1\r", b"01A+001.4275\r")],
)
def test_where_the_rig_states_the_unit_a_change_makes_it_another_instrument(name, command, reply):
    instrument, line = connected(name)
    before = instrument.describe()
    line.replies[command] = [reply]
    assert instrument.describe().identity != before.identity


def test_a_digimatic_switched_to_inches_is_not_read_as_millimeters():
    scale, line = connected("mitutoyo-digimatic")
    line.spoil(b"1\r", lambda _: [b"01A+001.4275\r"])
    with pytest.raises(BadReply, match="set the scale to mm"):
        scale.read()


def test_a_super_thermometer_waits_for_a_new_value_and_doubts_an_old_one():
    readout, line = connected("fluke-1594")
    line.replies[b"FETCH? 4\r"][:0] = [CASES["fluke-1594"].connecting[-1][1]] * 3
    first, second = readout.read(), readout.read()
    assert (first.value, first.quality) == (231.92811, Quality.GOOD)
    assert second.quality is Quality.SUSPECT


def test_a_super_thermometers_silent_channel_is_named():
    with pytest.raises(NoReply, match="channel 2 is enabled"):
        connected("fluke-1594", channel=2)


def test_a_microk_names_the_high_current_in_its_query():
    bridge, line = connected("isotech-microk", current=0.5e-3)
    line.replies[b"MEAS:FRES1:REF2? 100,0.7071068\n"] = [b"25.01240\n"]
    bridge.use_high_current(True)
    assert bridge.read().value == 25.0124


def test_a_lake_shore_can_be_read_in_kelvins():
    readout, line = connected("lakeshore-336", quantity="temperature")
    line.replies[b"KRDG? B;RDGST? B\n"] = [b"+298.150;0\r\n"]
    reading = readout.read()
    assert (reading.value, reading.unit) == (298.15, "K")


def test_an_nd_287_shows_that_its_step_is_assumed_until_one_is_given():
    assert "assumed" in connected("heidenhain-287")[0].describe().settings["step"]
    display, _ = connected("heidenhain-287", step=0.254e-6)
    assert display.describe().settings["step"] == "0.000254 mm"
    assert display.read().value == pytest.approx(12.34567 * 25.4)


@pytest.mark.parametrize("frames", [1, 5000])
def test_a_streaming_digiquartz_is_stopped(frames):
    case, frame = CASES["paroscientific-digiquartz"], b"*0001833.700000\r\n"
    line = Answering(case)
    line.chunks = [frame] * frames
    line.spoil(b"*0100UN\r\n", lambda reply: [frame, reply])
    gauge = case.on(line)
    gauge.connect()
    assert gauge.read().value == 833.714083


@pytest.mark.parametrize("end", [[b"\r"], [b"\n"], [b"\r\n"], [b"\r", b"\n"]])
def test_a_keithley_may_end_its_lines_in_any_way(end):
    meter, line = connected("keithley-2000")
    line.spoil(b"READ?\r", lambda reply: [reply.strip(), *end])
    assert meter.read().value == 25.2756984


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("druck-pace", {"slew": 0}, "slew"),
        ("fluke-1594", {"channel": 25}, "channel"),
        ("heidenhain-nd", {"step": 1e-6}, "remove step"),
        ("isotech-microk", {"channel": 2, "reference": 2}, "another input"),
        ("isotech-microk", {"channel": 4}, "1 to 3"),
        ("keithley-2000", {"range": math.inf}, "range"),
        ("mensor-cpt6100", {}, "unit"),
        ("mensor-cpt6100", {"unit": "psig"}, "transducer's unit"),
        ("mensor-cpt6100", {"unit": "psi", "address": "*"}, "one digit"),
        ("mitutoyo-digimatic", {}, "unit"),
        ("paroscientific-digiquartz", {"address": 99}, "address"),
    ],
)
def test_an_option_that_cannot_work_is_refused(name, options, message):
    with pytest.raises(ValidationError, match=message):
        driver_class(name).Options(**options)
