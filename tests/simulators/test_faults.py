import socket
import sys
from contextlib import closing
from itertools import islice, pairwise
from statistics import fmean

import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from drivers import Link, Quality, driver_class, open_transport
from simulators import FAULTS, SimulationError
from simulators.faults.schedule import schedules
from simulators.world import World
from tests.simulators.bench import ML_PER_MIN, Bench, Line, cathetometer, f18, millik, ptb330
from tests.simulators.test_serving import address

NAME, IDENTITY = "thermometer", b"Isothermal Technology,milliK,SIMULATED,4.0.0\r"
WHO, WIRES = b"*IDN?\r", b"SENS:RES:WIR?\r"


def script(kind, name=NAME, at=10.0, duration=20.0):
    fault = {"instrument": name, "kind": kind, "at": at, "duration": duration}
    return {"simulation": {"faults": [fault]}}


def faulty(kind, **settings):
    return Bench(start=0.0, tables=script(kind), thermometer=millik(**settings))


def connect(endpoint):
    return socket.create_connection(address(endpoint), 5)


def ask(client, query, count):
    client.sendall(query)
    received = b""
    while len(received) < count and (piece := client.recv(count - len(received))):
        received += piece
    return received


def answers(bench, *exchanges, name=NAME):
    """What each query, sent at its time on a connection of its own, brings."""
    replies = []
    with bench.rig.serve(name) as endpoint:
        for bench.time, query in exchanges:
            with connect(endpoint) as client, client.makefile("rb") as stream:
                client.sendall(query)
                client.shutdown(socket.SHUT_WR)
                replies.append(stream.read())
    return replies


@pytest.mark.parametrize(
    ("kind", "spoiled"),
    [
        ("silence", b""),
        ("power_cut", b""),
        ("half_line", b"Isothermal Technology,"),
        ("other_instrument", IDENTITY.replace(b"SIMULATED", b"SIMULATED2")),
    ],
)
def test_a_fault_lasts_from_its_start_for_its_duration(kind, spoiled):
    replies = answers(faulty(kind), *((time, WHO) for time in (9.9, 10, 29.9, 30)))
    assert replies == [IDENTITY, spoiled, spoiled, IDENTITY]


def test_garbage_is_a_whole_line_that_the_seed_decides():
    [first], [second] = (answers(faulty("garbage"), (10, WHO)) for _ in range(2))
    assert first == second
    assert first.endswith(b"\r")
    assert min(first[:-1]) > 127


def test_late_replies_stay_one_behind_across_connections_and_then_catch_up():
    exchanges = (10, WHO), (11, b"SENS:CHAN 1\r"), (12, WIRES), (40, WHO), (41, WIRES)
    replies = answers(faulty("late_reply"), *exchanges)
    assert replies == [b"", b"", IDENTITY, b"4\r" + IDENTITY, b"4\r"]


def test_endless_bytes_have_no_terminator_and_end_with_the_fault():
    bench = faulty("endless")
    with bench.rig.serve(NAME) as endpoint, connect(endpoint) as client:
        bench.time = 10
        stream = ask(client, WHO, 2000)
        assert len(stream) == 2000
        assert not set(stream) & set(b"\r\n")
        bench.time = 30
        client.sendall(WHO)
        client.shutdown(socket.SHUT_WR)
        with client.makefile("rb") as rest:
            assert rest.read().endswith(IDENTITY)


def test_an_endpoint_closes_in_the_middle_of_endless_bytes():
    bench = faulty("endless")
    bench.time = 10
    with bench.rig.serve(NAME) as endpoint, connect(endpoint) as client:
        assert ask(client, WHO, 1)
        endpoint.close()
        with client.makefile("rb") as rest:
            assert b"\r" not in rest.read()


def test_a_power_cut_loses_settings_and_the_banner_is_recorded_apart():
    bench = Bench(start=0.0, tables=script("power_cut", "gauge"), gauge=ptb330())
    exchanges = (0, b"ECHO OFF\r"), (15, b"ERRS\r"), (1000, b"ERRS\r")
    _, during, after = answers(bench, *exchanges, name="gauge")
    assert (during, after) == (b"", b"PTB330 / 1.01\r\nERRS\r\nPASS\r\nNo errors\r\n>")
    assert [sent.fault for sent in bench.sent] == [None, "power_cut", None]


def test_the_record_holds_the_bytes_the_truth_and_the_fault():
    bench = faulty("overload")
    replies = answers(bench, (5, b"READ?\r"), (10, b"READ?\r"))
    assert replies[1] == b"9.9E+37\r"
    assert [sent.data for sent in bench.sent] == replies
    assert bench.sent[0].fault is None
    assert bench.sent[1] == (NAME, 10, replies[1], bench.true(NAME), "overload")


@pytest.mark.parametrize(("port", "moves"), [("usb:A1", True), ("COM3", False)])
def test_an_unplugged_port_stays_reserved_and_only_a_usb_one_moves(port, moves):
    bench = faulty("replug", port=port)
    with bench.rig.serve(NAME) as endpoint, connect(endpoint) as client:
        first, place = endpoint.port, address(endpoint)
        assert ask(client, WIRES, 2) == b"4\r"
        bench.time = 10
        assert endpoint.port == first
        assert client.recv(1) == b""
        with pytest.raises(OSError, match=r"refused|timed out"):
            socket.create_connection(place, 0.5)
        with pytest.raises(OSError, match=r"in use|one usage"):
            socket.create_server(place)
        bench.time = 30
        assert (endpoint.port != first) == moves
        with connect(endpoint) as again:
            assert ask(again, WIRES, 2) == b"4\r"


def test_a_replug_that_nobody_watched_still_breaks_the_connection():
    bench = faulty("replug")
    with bench.rig.serve(NAME) as endpoint, connect(endpoint) as client:
        assert ask(client, WIRES, 2) == b"4\r"
        bench.time = 100
        with pytest.raises(ConnectionError):
            ask(client, WIRES, 2)
        with connect(endpoint) as again:
            assert ask(again, WIRES, 2) == b"4\r"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")
def test_a_usb_terminal_comes_back_under_another_name():
    bench = faulty("replug", port="usb:A1")
    with bench.rig.serve(NAME, "pty") as endpoint:
        first = endpoint.port
        bench.time = 30
        assert endpoint.port != first
        with serial.Serial(endpoint.port, timeout=5) as line:
            line.write(WIRES)
            assert line.read(2) == b"4\r"


@pytest.mark.parametrize("seed", range(3))
def test_a_rig_built_anew_jumps_to_the_same_state(seed):
    def last_reply(times):
        tables = {"simulation": {"random_faults": 400.0}}
        bench = Bench(seed, start=0.0, tables=tables, gauge=ptb330(port="usb:A1"))
        with bench.rig.serve("gauge") as endpoint:
            for bench.time in times:
                assert endpoint.port
        return bench.ask("gauge", "UNIT\r")

    assert last_reply(range(0, 20001, 50)) == last_reply([20000]) != last_reply([0])


def drawn(seed, mean, settings, count, **options):
    world = World({"simulation": {"random_faults": mean, **options}}, seed, lambda: 0.0)
    return list(islice(schedules(world, Bench(thermometer=settings).rig.emulators)[NAME], count))


@given(st.integers(), st.floats(1.0, 1e4))
def test_random_faults_keep_five_minutes_from_any_other(seed, mean):
    faults = drawn(seed, mean, millik(), 20, **script("silence", at=2000.0)["simulation"])
    assert all(later.start >= earlier.end + 300 for earlier, later in pairwise(faults))
    for start, end, kind in faults:
        assert end - start >= 180 if kind == "other_instrument" else 5 <= end - start <= 90


def test_random_faults_have_the_mean_asked_for_and_every_kind_the_emulator_has():
    faults = drawn(1, 1800.0, f18(), 2000)
    intervals = [later.start - earlier.start for earlier, later in pairwise(faults)]
    assert fmean(intervals) == pytest.approx(1800, rel=0.06)
    assert set(FAULTS) - {fault.kind for fault in faults} == {"unit_change", "other_instrument"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (script("other_instrument"), "cannot show 'other_instrument'.*silence"),
        (script("gremlins"), "cannot show 'gremlins'"),
        (script("silence", "manometer"), "wired instrument 'manometer'"),
        (script("silence", duration=-1.0), "zero or more"),
        ({"simulation": {"random_faults": 0.0}}, "positive time"),
    ],
)
def test_a_fault_that_cannot_be_shown_is_refused(tables, message):
    with pytest.raises(SimulationError, match=message):
        Bench(tables=tables, thermometer=f18(), manometer=cathetometer())


def before_and_during(kind, settings, setpoint=None):
    """What the real driver makes of an instrument: its identity and a reading, twice."""
    name, seen = "flow" if setpoint else "spare", []
    bench = Line(start=0.0, tables=script(kind, name, at=100.0), **{name: settings})
    driver = driver_class(settings["driver"])
    with (
        bench.rig.serve(name) as endpoint,
        closing(open_transport(endpoint.port, driver.wire)) as transport,
    ):
        device = driver(Link(transport, driver.wire, lambda seconds: None))
        device.connect()
        if setpoint:
            device.set(setpoint)
        for bench.time in 99.0, 100.0:
            seen.append((device.connect().identity, device.read()))
    return seen


ALICAT, BRONKHORST, BALANCE = ({"driver": d} for d in ("alicat", "bronkhorst", "mettler-sics"))
FLOW = 100 * ML_PER_MIN


@pytest.mark.parametrize("settings", [f18(), millik(), ptb330(), ALICAT, BRONKHORST, BALANCE])
def test_a_driver_sees_an_overload(settings):
    (_, before), (_, during) = before_and_during("overload", settings)
    assert before.quality is Quality.GOOD
    assert during.quality is not Quality.GOOD


@pytest.mark.parametrize(
    ("settings", "setpoint", "unit", "factor"),
    [
        (ptb330(), None, "mbar", 1),
        (ALICAT, FLOW, "L/min", 1e-3),
        (BRONKHORST, FLOW, "L/min", 1e-3),
        (BALANCE, None, "mg", 1e3),
    ],
)
def test_a_driver_sees_the_same_quantity_in_the_next_unit(settings, setpoint, unit, factor):
    (_, before), (_, after) = before_and_during("unit_change", settings, setpoint)
    assert (after.unit, after.value) == (unit, pytest.approx(before.value * factor, rel=2e-3))


@pytest.mark.parametrize(
    ("settings", "setpoint"),
    [(millik(), None), (ptb330(), None), (ALICAT, FLOW), (BRONKHORST, FLOW)],
)
def test_a_stand_in_has_another_identity_and_reads_three_percent_more(settings, setpoint):
    (ours, before), (other, during) = before_and_during("other_instrument", settings, setpoint)
    assert other != ours
    assert during.value / before.value == pytest.approx(1.03, abs=2e-3)


@pytest.mark.parametrize("settings", [ALICAT, BRONKHORST])
def test_a_power_cut_shuts_a_flow_controller(settings):
    bench = Line(flow=settings)
    bench.do("set_flow", flow=FLOW)
    bench.rig.emulators["flow"].power_cut()
    assert bench.true("flow") == 0
