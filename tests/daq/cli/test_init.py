import io
import signal
import subprocess
import sys
import tomllib
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import drivers
from daq.cli.interview import asking
from daq.cli.interview.outcome import answered_rig
from daq.methods import example_rig
from daq.methods.rig_files import parse_rig, read_rig
from daq.rig.conversions import to_si
from daq.rig.writing import rig_file_text
from tests.daq.support import VAPORLAB, vaporlab

TYPED = "static|cyclohexane||typed|degC|typed|kPa|"


def lines(answers):
    return answers.replace("|", "\n") + "\n"


@pytest.fixture
def answered(monkeypatch):
    ports = [drivers.PortInfo("COM3", "adapter", 1, 2, "A10K")]
    monkeypatch.setattr(drivers, "list_ports", lambda: ports)

    def answer(answers):
        monkeypatch.setattr(sys, "stdin", io.StringIO(lines(answers)))
        text = answered_rig()
        assert sys.stdin.read() == ""
        return text

    return answer


def test_piped_answers_make_the_smallest_rig_and_the_next_commands_are_told(tmp_path):
    told = vaporlab("init", input=lines(TYPED), cwd=tmp_path).stderr
    assert tomllib.loads(read_rig(tmp_path / "rig.toml")[1]) == {
        "method": "static",
        "sample": {"name": "cyclohexane"},
        "instruments": {
            "thermometer": {"driver": "typed", "unit": "degC"},
            "manometer": {"driver": "typed", "unit": "kPa"},
        },
    }
    assert "vaporlab mark lab.db thermometer=… manometer=…" in told


def test_no_file_is_replaced_and_that_is_said_before_any_question(tmp_path):
    (tmp_path / "rig.toml").write_text("mine")
    told = vaporlab("init", input=lines(TYPED), cwd=tmp_path, status=2).stderr
    assert told == "vaporlab: rig.toml exists. Name another: vaporlab init other.toml\n"
    vaporlab("init", "other.toml", input=lines(TYPED), cwd=tmp_path)
    assert read_rig(tmp_path / "other.toml")
    assert vaporlab("init", "log", "-").stdout == example_rig("log")


def test_nothing_is_written_if_the_input_ends(tmp_path):
    assert "nothing was written" in vaporlab("init", input="1\nx", cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_nothing_is_written_after_ctrl_c(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*VAPORLAB, "init"], cwd=tmp_path, **pipes) as process:
        while b"log" not in process.stderr.readline():
            pass
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith(b"\nNothing was written.\n")
    assert not list(tmp_path.iterdir())


def test_a_bad_answer_is_asked_again(answered):
    stumbling = f"9|statc|static||{'x' * 5000}|cyclohexane|gas||0|typed|kPa|degC|1|psig|kPa|"
    assert answered(stumbling) == answered(TYPED)


def test_a_twin_ebulliometer_has_the_curves_that_the_user_named(answered):
    rig = parse_rig(
        answered(
            "ebulliometry|toluene|isotech-millik|2|1||cvd|100.02ohm|3.9|3.9e-3|-6e-7|0"
            "|reference-boiler|isotech-millik|1|5|2|iec-60751|100ohm"
        )
    )
    sample, boiler = rig.instruments.values()
    assert (sample.port, sample.options.channel, boiler.options.channel) == ("usb:A10K", 1, 2)
    assert to_si(sample, 100.02 * (1 + 0.39 - 0.006), "ohm") == pytest.approx(373.15)
    assert to_si(boiler, 138.5055, "ohm") == pytest.approx(101418, abs=5)  # IAPWS-95 at 100 °C


@pytest.mark.parametrize(
    ("answers", "reading", "pascals"),
    [
        ("volts|0V|0Pa|10V|1Torr", (5.0, "V"), 66.661),
        ("current|4mA|-1bar|2mA|0.02A|300kPa", (0.008, "A"), 0.0),
    ],
)
def test_a_transmitter_is_scaled_by_two_points(answered, answers, reading, pascals):
    text = answered(f"static|x||typed|K|keysight-34401a|COM1|{answers}|gauge|typed|hPa")
    gauge = parse_rig(text).instruments["manometer"]
    assert to_si(gauge, *reading) == pytest.approx(pascals, abs=1e-3)
    assert gauge.reference == "barometer"


# The answer that suits a question with these words, where it is no choice.
GOOD = {
    "0 °C": "100ohm", "triple": "25.5ohm", "certificate:": "100(1)ohm",
    "lowest output, such as 0V": "0V", "lowest output": "4mA", "10V": "10V", "20mA": "20mA",
    "The pressure": "{n}kPa", "The temperature": "{n}K", "That temp": "0degC", "That": "1atm",
    "degC": "degC", "kPa": "kPa", "mL/min": "L/h", "such as g": "g", "Its unit": "psi",
    "marks": "25mL", "formula": "C10H8", "mass": "0.1mg", "[": "", "another": "",
    "first": "room", "name": "x", "COM3": "COM1", "A:": "3.9e-3", ":": "0",
}  # fmt: skip


@given(st.integers(0, 10**6))
def test_whatever_is_chosen_and_mistyped_the_rig_parses(seed):
    random = Random(seed)
    shown, count = [], iter(range(1, 2000))

    def answer(prompt):
        n = next(count)
        if random.random() < 0.2:
            return random.choice(["-1", '"\\', "1e999K", "nan", "\x1b[2J", "0Pa", "²", "1e-320V"])
        if prompt.startswith("Number or name"):
            return str(random.randint(1, 13))
        return next(text for words, text in GOOD.items() if words in prompt).format(n=n)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(asking, "_line", answer)
        patch.setattr(asking, "tell", shown.append)
        rig = parse_rig(answered_rig())
    assert rig.is_open
    assert not any(spec.uncertainty for spec in rig.instruments.values())


@given(st.text(), st.text(), st.lists(st.floats(allow_nan=False) | st.booleans()))
def test_any_text_is_written_as_it_was_typed(name, text, values):
    table = {"a": text, "instruments": {name: {text: {"b": values}}}}
    assert tomllib.loads(rig_file_text(table, "two\nlines")) == table
