"""The wire protocols of the instruments on a transpiration line."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.simulators.bench import Line, instrument


def emulator(driver):
    role = {"julabo": "bath", "mettler-sics": "balance"}.get(driver, "flow")
    return Line(**{role: instrument(driver)}).rig.emulators[role]


def frame(setpoint, gas="    N2"):
    return rf"A \+014\.50 \+02\d\.\d\d( [+-]000\.0\d){{2}} \+{setpoint} {gas}\r"


TRANSCRIPTS = [
    ("alicat", "A\rB\rAXYZ\r", frame("000.00") + r"\?\r"),
    ("alicat", "AS78.95\rAS 501\rA32000\r", frame("078.95") + r"\?\r" + frame("250.00")),
    ("alicat", "ALS 100.0\rALS\r", r"(A \+100.00 \+100.00 12 SCCM\r){2}"),
    ("alicat", "AR122\rADCU 5\rAFPF 5\r", r"A +122 = 37\rA 12 SCCM\rA \+500.00 12 SCCM\r"),
    ("alicat", "ADCFRT S\rADCFRP S\r", r"A \+025.00 2 `C\rA \+14.6959 10 PSIA\r"),
    ("alicat", "AGS 8\rAG 7\r", "A 8 N2 Nitrogen\r" + frame("000.00", "    He")),
    ("alicat", "AHC\rAC\r", frame("000.00", "    N2 HLD") + frame("000.00")),
    ("alicat", "A??M*\r", r"(A  M0\d [^\r]+\r){10}"),
    ("bronkhorst", ":06800101213E80\r\n:06030401210121\r\n", ":0480000005\r\n:06030201213E80\r\n"),
    ("bronkhorst", ":06800201213E80\r\n:06800421432143\r\n", ":0880022143437A0000\r\n"),  # 250.0
    ("bronkhorst", ":06800401200120\r\n", ":0680020120(000.|FFF.)\r\n"),
    (
        "bronkhorst",  # the manual's chained request
        ":1A0304F1EC7163006D71660001AE0120CF014DF0017F077101710A\r\n",
        ":370302F1EC0053494D554C41544544006D00555345525441470001AE....CF43FA0000"
        "F0076D6C6E2F6D696E710A4E322020202020202020\r\n",
    ),
    ("bronkhorst", ":028009\r\n:06800402200220\r\n", ":04800002..\r\n:04800003..\r\n"),
    ("bronkhorst", ":06800401220122\r\n:06800401400140\r\n", ":04800004..\r\n:04800005..\r\n"),
    ("bronkhorst", ":0680010121FFFF\r\n:06800101200001\r\n", ":04800006..\r\n:0480000D..\r\n"),
    ("bronkhorst", ":06040401200120\r\n:07800401200120\r\n", ""),
    ("julabo", "OUT_SP_00 30.00\rIN_SP_00\rin_pv_02\r", "30.00\r\n---.--\r\n"),
    ("julabo", "status\rout_mode_05 1\rstatus\r", "02 REMOTE STOP\r\n03 REMOTE START\r\n"),
    ("julabo", "boil\rstatus\rstatus\r", "-08 INVALID COMMAND\r\n02 REMOTE STOP\r\n"),
    ("julabo", "out_sp_00 999\rstatus\rin_sp_00\r", "-11 [A-Z ]+\r\n20.00\r\n"),
    (
        "mesa-drycal",
        "$GET DS DC\r",
        r"([\d.]+),\1,ccm, 01,10, 2\d\.\d, C, 750\.1, mmHg,,,,,12:00 PM,01/01/00,ML-500, .*\r\n",
    ),
    ("mesa-drycal", "$GET PRES DC\r$RESET DC\r$GO\r", r"750.06,\r\n\$ACK 0\r\n!NAK 12\r\n"),
    ("mettler-sics", "I4\r\nSI\r\nsi\r\n", 'I4 A "SIMULATED"\r\nS S    0.00000 g\r\nES\r\n'),
]


@pytest.mark.parametrize(("driver", "sent", "expected"), TRANSCRIPTS)
def test_a_conversation_is_the_same_whole_or_byte_by_byte(driver, sent, expected):
    whole, piecemeal = emulator(driver).receive(sent.encode()), emulator(driver)
    assert re.fullmatch(expected, whole.decode())
    assert b"".join(piecemeal.receive(letter.encode()) for letter in sent) == whole


WORDS = [b"A", b"S ", b"LS ", b"G", b"9" * 400, b"-", b".", b"out_sp_00 ", b":", b"T", b"\r"]


@pytest.mark.parametrize(
    ("driver", "query", "expected"),
    [
        ("alicat", b"AVE", b"10v20"),
        ("bronkhorst", b":068004014D014D", b"43FA0000"),
        ("julabo", b"version", b"JULABO"),
        ("mesa-drycal", b"$GET PI DC", b"ML-500"),
        ("mettler-sics", b"I4", b"I4 A"),
    ],
)
@given(noise=st.lists(st.sampled_from(WORDS) | st.binary(max_size=6)).map(b"".join))
def test_an_emulator_still_answers_after_garbage(driver, query, expected, noise):
    assert expected in emulator(driver).receive(noise + b"\r" + query + b"\r\n")


@given(st.lists(st.sampled_from(b"\x00\x01\x04\x20\x21\x43\x63\x71\xa1\xff"), min_size=1))
def test_any_propar_message_gets_a_whole_frame(body):
    request = bytes([len(body) + 1, 0x80, *body])
    reply = bytes.fromhex(
        emulator("bronkhorst").receive(f":{request.hex()}\r\n".encode())[1:].decode()
    )
    assert reply[:2] == bytes([len(reply) - 1, 0x80])


def test_the_bronkhorst_follows_its_setpoint_only_when_told_to_take_it_from_the_wire():
    line = Line(flow=instrument("bronkhorst"))
    for command, milliliters in (":06800101213E80\r\n", 0), (":058001010412\r\n", 250):
        line.ask("flow", command)
        line.time += 30
        assert line.true("flow") * 60 * 22413.97 == pytest.approx(milliliters, rel=2e-3)


def test_a_tared_balance_shows_the_trap_missing():
    line = Line(balance=instrument("mettler-sics"))
    line.do("weigh_empty")
    line.time += 10
    tare = line.ask("balance", "T\r\n").split()[2]
    line.do("fit_trap")
    line.time += 10
    assert line.ask("balance", "S\r\n") == f"S S  -{tare} g\r\n"
