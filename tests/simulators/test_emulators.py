import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulators.emulators.asl import AslF18
from simulators.emulators.isotech import MilliK
from simulators.emulators.vaisala import Ptb330
from simulators.platinum import Resistance
from tests.simulators.bench import Bench, f18, stated


def probe(ohms):
    """Gains 1 mΩ for each mA², so that a reading shows the current."""
    return lambda current: Resistance(ohms + 1e3 * current**2, 0.0)


def bridge():
    return AslF18(probe(27.43278), 25.0, lambda: 0.0)


def readout():
    return MilliK({1: probe(120.0)})


def barometer():
    return Ptb330(lambda: 101325.0)


QUIET = b"ECHO OFF\r", b"ECHO OFF\r\nEcho           : OFF\r\n"
TRANSCRIPTS = [
    (bridge, b"ONL\r\nAU\r\nC3\r\nG5\r\nB0\r\n?\r\n", b"1.0973512B\r\n"),
    (bridge, b"CHK1\r\n?\r\nCHK2\r\n?\r\n", b"0.0000000B\r\n1.0000000B\r\n"),
    (bridge, b"P1.0000000\r\n?\r\nAU\r\n?\r\n", b"1.0000000L\r\n1.0973512B\r\n"),
    (bridge, b"PA\r\nC0\r\n?\r\n", b"1.0973512H\r\n"),
    (readout, b"MILLIK:REMOTE\rREAD?\r", b"120.001000\r"),
    (readout, b"mill:list?\r", b"Isothermal Technology,milliK,SIMULATED,4.0.0\r"),
    (readout, b"SENSE:CHANNEL 1;SENSE:CURRENT ROOT2\rREAD? 2\r", b"120.002000,120.002000\r"),
    (readout, b"INIT\rSENS:CURR ROOT2\rFETC?\r", b"120.001000\r"),
    (readout, b"SENS:RES:WIR 7\rSENS:CURR 9\rSENS:RES:WIR?\rREAD?\r", b"4\r120.001000\r"),
    (readout, b"SENS:RES:RANG 100\rREAD?\rSENS:RES:RANG 130\rREAD?\r", b"9.9E+37\r120.001000\r"),
    (readout, b"SENS:RES:RANG 1000\rREAD?\r", b"120.000000\r"),
    (readout, b"SENS:CHAN 2\rREAD?\r", b"9.9E+37\r"),
    (barometer, b"SEND\r", b"SEND\r\n1013.25 hPa\r\n>"),
    (barometer, QUIET[0] + b"ERRS\r", QUIET[1] + b"PASS\r\nNo errors\r\n"),
    (
        barometer,
        QUIET[0] + b'FORM 4.3 P " " U #T ERR #RN\rUNIT P torr\rSEND\rFORM ?\r',
        QUIET[1] + b"OK\r\nP              : torr\r\nP1             : hPa\r\n 760.000 torr\t0\r\n"
        b'Output format  : 4.3 P " " U \\T ERR \\RN\r\n',
    ),
    (
        barometer,
        QUIET[0] + b"FORM Q\rUNIT P K\rSEND\r",
        QUIET[1] + b"Invalid argument\r\n" * 2 + b"1013.25 hPa\r\n",
    ),
]


@pytest.mark.parametrize(("make", "sent", "expected"), TRANSCRIPTS)
def test_a_conversation_is_the_same_whole_or_byte_by_byte(make, sent, expected):
    assert make().receive(sent) == expected
    emulator = make()
    assert b"".join(emulator.receive(bytes([byte])) for byte in sent) == expected


WORDS = [b"FORM ", b"UNIT ", b"READ? ", b"SEND", b"SENS:RES:RANG ", b"P", b'"', b"#", b";", b"\r"]


@pytest.mark.parametrize(
    ("make", "query", "expected"),
    [(bridge, b"?", b"1.09"), (readout, b"*IDN?", b"milliK"), (barometer, b"?", b"PTB330 / ")],
)
@given(noise=st.lists(st.sampled_from(WORDS) | st.binary(max_size=6)).map(b"".join))
def test_an_emulator_still_answers_after_garbage(make, query, expected, noise):
    emulator = make()
    emulator.receive(noise + b"x" * 5000 + b"\rAU\r")
    assert expected in emulator.receive(query + b"\r\n")


def flag(bench, commands=""):
    return re.fullmatch(r"\d\.\d{7}(.)\r\n", bench.ask("thermometer", f"{commands}?\r\n"))[1]


def test_the_bridge_is_unbalanced_for_some_seconds_after_a_change_of_current():
    bench = Bench(thermometer=f18())
    for command, expected in ("C13\r\n", "L"), ("C3\r\n", "H"):
        assert flag(bench, command) == expected
        bench.time += 5
        assert flag(bench) == "B"


@pytest.mark.parametrize(("pascals", "expected"), [(150e3, "L"), (50e3, "H")])
def test_the_bridge_trails_a_fast_change_of_temperature(pascals, expected):
    bench = Bench(thermometer=f18())
    bench.set_pressure(pascals)
    assert flag(bench) == expected
    bench.time += 120
    assert flag(bench) == "B"


def test_the_bridge_overloads_when_its_reference_is_too_small():
    assert flag(Bench(thermometer=f18(reference_resistor=stated(1.0)))) == "E"


def test_the_bridge_has_the_documented_currents():
    time = 0.0
    emulator = AslF18(lambda current: Resistance(current * 100, 0.0), 1.0, lambda: time)
    for command, milliamperes in (b"C0", 0.1), (b"C5", 5), (b"C18", 70.7107):
        emulator.receive(command + b"\r\n")
        time += 10
        assert float(emulator.receive(b"?\r\n")[:-3]) * 10 == pytest.approx(milliamperes, rel=1e-5)
