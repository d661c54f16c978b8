"""A recording that holds a read-back only within a setpoint's dialog, or once, still serves it."""

import pytest

from simulators import Dialog, Playback, Tape
from tests.simulators.test_controllers import Controlled, every_controller
from tests.simulators.virtual_line import VirtualLine

RUNNING, STOPPED = "03 REMOTE START", "02 REMOTE STOP"


def julabo(position, *exchanges, is_order=False):
    said = [
        (f"{sent}\r".encode(), f"{got}\r\n".encode() if got else b"") for sent, got in exchanges
    ]
    return Dialog("bath", position, said, is_order=is_order)


def earlier_setpoint(position, celsius, before):
    """As the first release gave one."""
    return julabo(
        position,
        *[("status", before), ("in_sp_04", "-20.00"), ("in_sp_03", "100.00")],
        *[(f"out_sp_00 {celsius}", ""), ("status", before), ("in_sp_00", celsius)],
        *[("out_mode_05 1", ""), ("status", RUNNING)],
        is_order=True,
    )


def test_a_julabo_that_was_asked_in_another_order_is_served():
    halt = julabo(
        6.5, ("out_mode_05 0", ""), ("status", STOPPED), ("in_mode_05", "0"), is_order=True
    )
    dialogs = [
        julabo(0, ("version", "JULABO ME VERSION 1.0")),
        earlier_setpoint(0.5, "30.00", STOPPED),
        earlier_setpoint(3.5, "40.00", RUNNING),
        halt,
    ]
    tape = Tape("bath", (julabo(n, ("in_pv_00", f"{n}.00")) for n in range(1, 10)))
    bath, values = VirtualLine(Playback([tape], dialogs, print)).attach("julabo"), []
    bath.connect()
    bath.check_setpoint(313.15)
    for setpoint in (303.15, 313.15, None):
        bath.set(setpoint) if setpoint else bath.halt()
        for _ in range(3):
            bath.confirm_setpoint(setpoint)
            values.append(bath.read().value)
    assert values == list(range(1, 10))


class Eavesdropper:
    def __init__(self, emulator):
        self.emulator, self.heard = emulator, []

    def receive(self, data):
        self.heard.append((data, self.emulator.receive(data)))
        return self.heard[-1][1]


@every_controller
@pytest.mark.parametrize("read_backs", [(), (0,), (2,), (0, 1, 2)])
def test_a_read_back_tells_of_the_setpoint_last_given(driver, read_backs):
    at = Controlled(driver)
    tap, dialogs, readings = Eavesdropper(at.rig.faulty(at.name)), [], []

    def note(found, is_order=False):
        found.append(Dialog(at.name, len(dialogs + readings), tap.heard, is_order=is_order))
        tap.heard = []

    def run(device, read_backs, note):
        device.connect()
        note(dialogs)
        for setpoint in (at.first, at.second, None):
            device.set(setpoint) if setpoint else device.halt()
            note(dialogs, is_order=True)
            for turn in range(3):
                at.bench.time += 20
                yield device.read().value
                note(readings)
                if turn in read_backs:
                    device.confirm_setpoint(setpoint)
                    note(dialogs)

    recorded = list(run(VirtualLine(tap).attach(driver), read_backs, note))
    played = VirtualLine(Playback([Tape(at.name, iter(readings))], dialogs, print))
    assert list(run(played.attach(driver), (0, 1, 2), lambda *_, **__: None)) == recorded


def test_an_order_that_skips_its_recorded_beginning_costs_no_reading():
    check, poll = (b"ID\r", b"meter\r"), b"A\r"
    tape = Tape("flow", (Dialog("flow", n, [(poll, b"%d\r" % n)]) for n in (1, 2, 3, 4)))
    halt = Dialog("flow", 2.5, [check, (poll, b"2.5\r"), (b"S 0\r", b"at 0\r")], is_order=True)
    playback = Playback([tape], [Dialog("flow", 0, [check]), halt], print)
    replies = playback.receive(b"ID\rA\rA\rS 0\rA\rID\rA\r")
    assert replies == b"meter\r1\r2\rat 0\r3\rmeter\r4\r"


def test_a_check_and_a_reading_before_a_setpoint_that_is_due_are_not_its_beginning():
    check, poll = (b"ID\r", b"meter\r"), b"A\r"
    tape = Tape("flow", (Dialog("flow", n, [(poll, b"%d\r" % n)]) for n in (1, 2, 3)))
    order = Dialog("flow", 1.5, [check, (poll, b"1.5\r"), (b"S 9\r", b"at 9\r")], is_order=True)
    playback = Playback([tape], [Dialog("flow", 0, [check]), order], print)
    replies = playback.receive(b"ID\rA\rID\rA\rID\rA\rS 9\rA\r")
    assert replies == b"meter\r1\rmeter\r2\rmeter\r3\rat 9\r3\r"
