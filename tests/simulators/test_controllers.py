"""What a controller's driver reports, against what its emulator really does."""

import time
from contextlib import closing, suppress

import pytest

from drivers import Controller, InstrumentError, Link, Refused, Wire, open_transport
from simulators import SimulationError
from tests.simulators.bench import ML_PER_MIN, Bench, Line, instrument
from tests.simulators.virtual_line import VirtualLine

BATH, FLOW = ("bath", 313.15, 293.15, 500.0), ("flow", 20 * ML_PER_MIN, 5 * ML_PER_MIN, 1e-4)
# The role, two setpoints, and one beyond the instrument's range.
SETPOINTS = dict.fromkeys(("julabo", "lauda", "huber"), BATH) | {
    "alicat": FLOW,
    "bronkhorst": FLOW,
    "druck-pace": ("controller", 5e4, 9e4, 5e5),
}
every_controller = pytest.mark.parametrize("driver", SETPOINTS)


class Controlled:
    def __init__(self, driver, **tables):
        self.name, self.first, self.second, self.beyond = SETPOINTS[driver]
        bench = Bench if driver == "druck-pace" else Line
        self.bench = bench(tables=tables, **{self.name: instrument(driver)})
        self.rig = self.bench.rig
        self.line = VirtualLine(self.rig.faulty(self.name))
        self.device = self.line.attach(driver)
        self.device.connect()
        self.device.set(self.first)

    def inject(self, kind, **details):
        self.rig.inject(self.name, kind, **details)

    @property
    def state(self):
        return self.rig.control_state(self.name)


@every_controller
def test_a_read_back_accepts_only_what_the_controller_does_and_changes_nothing(driver):
    at = Controlled(driver)
    orders = at.rig.orders(at.name)
    assert orders[0] == (at.bench.time, "set", pytest.approx(at.first), True)
    at.device.confirm_setpoint(at.first)
    for wrong in (at.second, None):
        with pytest.raises(Refused, match=r"its setpoint is|it is running"):
            at.device.confirm_setpoint(wrong)
    assert at.rig.orders(at.name) == orders
    at.device.halt()
    at.device.confirm_setpoint(None)
    assert not at.state.is_running


@every_controller
@pytest.mark.parametrize("kind", ["panel_setpoint", "panel_stop", "power_cut"])
def test_a_change_at_the_instrument_is_found_and_can_be_put_right(driver, kind):
    at = Controlled(driver)
    at.inject(kind, duration=0.0)
    assert at.state != (pytest.approx(at.first), True)
    with pytest.raises(Refused):
        at.device.confirm_setpoint(at.first)
    at.device.set(at.first)
    assert at.state == (pytest.approx(at.first), True)


@every_controller
def test_a_start_on_the_panel_is_found(driver):
    at = Controlled(driver)
    at.device.halt()
    at.inject("panel_start")
    with pytest.raises(Refused):
        at.device.confirm_setpoint(None)


@every_controller
def test_the_instruments_own_range_is_checked_without_an_order(driver):
    at = Controlled(driver)
    orders = at.rig.orders(at.name)
    at.device.check_setpoint(at.second)
    with pytest.raises(Refused, match=r"limits|full scale|range"):
        at.device.check_setpoint(at.beyond)
    assert at.rig.orders(at.name) == orders


@every_controller
def test_panel_limits_refuse_a_setpoint_but_not_a_halt(driver):
    at = Controlled(driver)
    at.inject("panel_limits")
    with pytest.raises(Refused):
        at.device.set(at.second)
    at.device.halt()
    assert not at.state.is_running
    at.rig.clear(at.name)
    at.device.set(at.second)


@every_controller
def test_local_mode_refuses_both(driver):
    at = Controlled(driver)
    at.inject("local_mode")
    for order in (lambda: at.device.set(at.second), at.device.halt):
        with pytest.raises(Refused):
            order()
    assert at.state == (pytest.approx(at.first), True)


@pytest.mark.parametrize("driver", ["julabo", "lauda", "huber"])
def test_a_bath_with_a_warning_takes_its_setpoint_within_a_second_and_its_stop(driver):
    at = Controlled(driver)
    at.inject("warning")
    start, at.line.written, at.line.usual = at.line.time, [], 0.3
    at.device.set(at.second)
    written = next(t for t, data in at.line.written if b"20.00" in data or b"M0007D0" in data)
    assert written - start < 0.7
    at.device.confirm_setpoint(at.second)
    assert at.state == (pytest.approx(at.second), True)
    at.device.halt()
    at.device.confirm_setpoint(None)
    assert not at.state.is_running


@every_controller
@pytest.mark.parametrize("kind", ["garbage", "half_line", "late_reply", "endless"])
def test_a_halt_goes_out_first_whatever_comes_back(driver, kind):
    at = Controlled(driver)
    at.inject(kind)
    with suppress(InstrumentError):
        at.device.read()
    if kind == "endless":
        at.line.read = lambda timeout: b"x" * 64
    start, at.line.written = at.line.time, []
    with pytest.raises(InstrumentError):
        at.line.attach(driver).halt()
    assert not at.state.is_running
    assert at.line.written[0][0] - start < 0.3


def test_a_driver_without_read_backs_gives_its_order_again():
    class Plain(Controller):
        set, halt = (orders := []).append, lambda self: self.orders.append("halt")

    Plain().check_setpoint(1.0)
    Plain().confirm_setpoint(2.0)
    Plain().confirm_setpoint(None)
    assert Plain.orders == [2.0, "halt"]


def test_a_rig_file_can_name_a_change_on_the_panel():
    fault = {"instrument": "bath", "kind": "panel_setpoint", "at": 60.0}
    at = Controlled("lauda", simulation={"faults": [fault]})
    at.bench.time += 61
    assert at.state == (pytest.approx(323.15), True)


@every_controller
def test_a_frozen_sensor_repeats_its_last_value_while_the_truth_moves(driver):
    at = Controlled(driver)
    at.bench.time += 3600
    last, true = at.device.read().value, at.rig.true_value(at.name)
    at.inject("freeze", duration=1000.0)
    at.device.set(at.second)
    at.bench.time += 900
    assert at.device.read().value == last
    assert at.rig.true_value(at.name) != pytest.approx(true, rel=0.03)
    at.bench.time += 200
    assert at.device.read().value != pytest.approx(last, rel=0.03)


@pytest.mark.parametrize("driver", ["alicat", "bronkhorst"])
def test_a_zero_offset_shows_a_flow_that_is_not_there(driver):
    at = Controlled(driver)
    at.device.halt()
    at.inject("zero_offset", value=2 * ML_PER_MIN)
    assert at.device.read().value == pytest.approx(2, rel=0.1)  # the references differ by 8 %
    assert at.rig.true_value("flow") == 0
    with pytest.raises(SimulationError, match="cannot show"):
        Controlled("lauda").inject("zero_offset")


def test_slow_replies_tell_their_time_and_take_it_when_served():
    at = Controlled("lauda")
    at.inject("slow_reply", duration=10.0, value=0.2)
    assert at.rig.faulty("bath").reply_time == 0.2
    with at.rig.serve("bath") as endpoint, closing(open_transport(endpoint.port, Wire())) as port:
        start = time.monotonic()
        assert Link(port, Wire(timeout=30)).query("TYPE") == b"SIMULATED\r\n"
        assert time.monotonic() - start >= 0.2
    at.bench.time += 10
    assert at.rig.faulty("bath").reply_time == 0
