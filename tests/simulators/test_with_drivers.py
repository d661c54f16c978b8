"""Each emulator, driven by the real driver through pyserial or PyVISA."""

import sys
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from drivers import Link, Quality, driver_class, open_transport
from simulators import serve
from tests.simulators.bench import Bench, cathetometer, f18, linear_ohms, millik, ptb330, stated

SOCKET, VISA = "socket://127.0.0.1:0", "TCPIP::127.0.0.1::0::SOCKET"
PTY = pytest.param("pty", marks=pytest.mark.skipif(sys.platform == "win32", reason="no pty"))


@contextmanager
def connected(bench, name, settings, port):
    def pause(seconds):
        bench.time += seconds

    driver = driver_class(settings["driver"])
    wire = replace(driver.wire, data_bits=8, parity="none")  # a pty cannot keep seven-bit settings
    with (
        serve(bench.rig.emulators[name], port) as endpoint,
        closing(open_transport(endpoint.port, wire)) as transport,
    ):
        instrument = driver(Link(transport, wire, pause))
        instrument.connect()
        yield instrument
        instrument.release()


@pytest.mark.parametrize(
    ("settings", "ohms_per_unit", "port"),
    [
        (f18(), 100, VISA),
        pytest.param(f18(), 100, "pty", marks=PTY.marks),
        (millik(), 1, SOCKET),
        pytest.param(millik(), 1, "pty", marks=PTY.marks),
    ],
)
def test_a_thermometer_reads_the_boiler_and_heats_itself_at_the_high_current(
    settings, ohms_per_unit, port
):
    bench = Bench(thermometer=settings)
    with connected(bench, "thermometer", settings, port) as thermometer:
        for high, millikelvins in (False, 0.0), (True, 1.5), (False, 0.0):
            thermometer.use_high_current(high)
            bench.time += 10
            reading = thermometer.read()
            excess = reading.value * ohms_per_unit - linear_ohms(bench.true("thermometer"))
            assert reading.quality is Quality.GOOD
            assert excess / 0.1 * 1e3 == pytest.approx(millikelvins, abs=0.3)


def test_the_driver_sees_the_bridge_lose_its_balance():
    bench = Bench(thermometer=f18())
    with connected(bench, "thermometer", f18(), VISA) as bridge:
        bench.set_pressure(50e3)
        assert bridge.read().quality is Quality.UNBALANCED


@pytest.mark.parametrize(
    ("settings", "quality"),
    [
        (f18(reference_resistor=stated(1.0)), Quality.INVALID),
        (millik(channel=2), Quality.OVERRANGE),  # the driver is left on channel 1
    ],
)
def test_an_overload_is_never_a_good_reading(settings, quality):
    with connected(Bench(thermometer=settings), "thermometer", settings, SOCKET) as thermometer:
        assert thermometer.read().quality is quality


@pytest.mark.parametrize("port", [SOCKET, PTY])
def test_the_barometer_reads_the_room_and_can_be_connected_again(port):
    bench = Bench(barometer=ptb330())
    with connected(bench, "barometer", ptb330(), port) as barometer:
        assert barometer.connect().identity.startswith("PTB330")
        reading = barometer.read()
    assert (reading.unit, reading.quality) == ("hPa", Quality.GOOD)
    assert reading.value * 100 == pytest.approx(bench.true("barometer"), abs=1.2)


def test_the_operator_fills_the_cathetometers_form_in_its_own_units():
    driver = driver_class("cathetometer")
    fields = driver(driver.Options(unit="in", temperature_unit="degF")).fields()
    seen = Bench(barometer=cathetometer()).read("barometer", {f.name: f.unit for f in fields})
    assert seen["reference_top"] - seen["sample_top"] == pytest.approx(30.04, abs=0.1)
    assert seen["temperature"] == pytest.approx(71.6, abs=2)
