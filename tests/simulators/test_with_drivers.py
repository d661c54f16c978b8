"""Each emulator, driven by the real driver through pyserial or PyVISA."""

import sys
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from drivers import Link, Quality, Refused, driver_class, open_transport
from simulators import serve
from tests.simulators.bench import (
    ML_PER_MIN,
    Bench,
    Line,
    cathetometer,
    f18,
    instrument,
    linear_ohms,
    millik,
    ptb330,
    stated,
)

SOCKET, VISA = "socket://127.0.0.1:0", "TCPIP::127.0.0.1::0::SOCKET"
PTY = pytest.param("pty", marks=pytest.mark.skipif(sys.platform == "win32", reason="no pty"))


@contextmanager
def connected(bench, name, settings, port, **options):
    def pause(seconds):
        bench.time += seconds

    driver = driver_class(settings["driver"])
    wire = replace(driver.wire, data_bits=8, parity="none")  # a pty cannot keep seven-bit settings
    with (
        serve(bench.rig.emulators[name], port) as endpoint,
        closing(open_transport(endpoint.port, wire)) as transport,
    ):
        device = driver(Link(transport, wire, pause), driver.Options(**options))
        device.connect()
        yield device
        device.release()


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


@pytest.mark.parametrize(
    ("settings", "options", "molar_volume"),
    [
        (instrument("alicat"), {}, 24465.40),
        (instrument("alicat", reference_temperature=273.15), {"address": "C"}, 22413.97),
        (instrument("bronkhorst"), {}, 22413.97),
        (instrument("bronkhorst", reference_temperature=293.15), {"address": 7}, 24055.12),
    ],
)
def test_a_flow_controller_delivers_its_own_standard_volume(settings, options, molar_volume):
    line = Line(flow=settings | options)
    with connected(line, "flow", settings, SOCKET, **options) as controller:
        controller.set(20 * ML_PER_MIN)
        line.time += 30
        reading = controller.read()
        assert (reading.unit, reading.quality) == ("mL/min", Quality.GOOD)
        assert reading.value == pytest.approx(20, abs=0.06)
        assert line.true("flow") * 60 * molar_volume == pytest.approx(20, rel=2e-3)
        controller.halt()
    assert line.true("flow") == 0


def test_the_alicat_tells_the_driver_its_reference_conditions():
    settings = instrument("alicat", reference_temperature=293.15, reference_pressure=1e5)
    with connected(Line(flow=settings), "flow", settings, SOCKET) as controller:
        told = controller.describe().settings
    assert (told["reference_temperature"], told["reference_pressure"]) == ("20 degC", "14.5038 psi")


def test_the_drycal_gives_a_volume_with_its_conditions():
    settings = instrument("mesa-drycal")
    line = Line(flow=settings)
    with connected(line, "flow", settings, SOCKET) as meter:
        reading = meter.read()
    kelvin = reading.extra["reference_temperature"].value + 273.15
    pascals = reading.extra["reference_pressure"].value * 133.3224
    moles = pascals * reading.value * ML_PER_MIN / (8.314463 * kelvin)
    assert reading.quality is Quality.GOOD
    assert moles == pytest.approx(line.true("flow"), rel=4e-3)


@pytest.mark.parametrize("port", [SOCKET, PTY])
def test_the_bath_goes_to_its_setpoint_and_refuses_one_beyond_its_limits(port):
    settings = instrument("julabo")
    line = Line(bath=settings)
    with connected(line, "bath", settings, port) as bath:
        bath.set(283.0)
        with pytest.raises(Refused, match="limits"):
            bath.set(600.0)
        line.time += 600
        assert bath.read().value == pytest.approx(9.85, abs=0.015)
        assert line.true("bath") == pytest.approx(283.0, abs=0.015)
        bath.halt()
    line.time += 3600
    assert line.true("bath") > 288


def test_the_driver_sees_the_balance_settle():
    settings = instrument("mettler-sics")
    line = Line(balance=settings)
    with connected(line, "balance", settings, SOCKET) as balance:
        line.do("weigh_empty")
        assert balance.read().quality is Quality.UNSTABLE
        line.time += 5
        reading = balance.read()
    assert (reading.unit, reading.quality) == ("g", Quality.GOOD)
    assert reading.value == pytest.approx(line.true("balance") * 1e3, abs=5.1e-6)


def test_the_operator_fills_the_soap_films_form():
    driver = driver_class("soap-film")
    fields = driver(driver.Options(volume=10e-6)).fields()
    line = Line(flow=instrument("soap-film", volume=10e-6))
    seen = line.read("flow", {field.name: field.unit for field in fields})
    assert seen == pytest.approx({"time": 58.4, "temperature": 22}, abs=2)
