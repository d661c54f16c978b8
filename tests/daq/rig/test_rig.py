import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.methods import example_rig
from daq.methods.rig_files import parse_rig, read_rig
from reduction import InputError
from tests.daq.support import rig_text


def test_quantities_are_held_in_si_with_their_uncertainty():
    rig = parse_rig(example_rig("ebulliometry"))
    thermometer = rig.instruments["thermometer"]
    assert thermometer.reference_resistor.u == pytest.approx(1e-4)
    assert thermometer.options.current == 1e-3
    assert rig.equilibrium.drift == pytest.approx(1e-3 / 60)
    assert rig.plan.pressures[0] == pytest.approx(18 * 133.322387415)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"site__lattitude": "3deg"}, "site: unknown key 'lattitude'. Did you mean 'latitude'?"),
        ({"instruments__thermometer__curent": "1mA"}, "Did you mean 'current'?"),
        ({"instruments__thermometer__current": "3mA"}, "instruments.thermometer: current"),
        ({"instruments__thermometer__driver": "asl-f81"}, "asl-f18"),
        ({"instruments__thermometer__port": None}, "instruments.thermometer: add port"),
        ({"instruments__thermometer__uncertainty": "2Pa"}, "uncertainty: 'Pa' is not a unit"),
        ({"instruments__thermometer__calibration__ranges": [{"range": "zinc"}]}, "water-zinc"),
        ({"instruments__thermometer__calibration__type": None}, "calibration: add the key type"),
        ({"instruments__manometer__column__bore": None}, "column: add bore"),
        ({"instruments__manometer__gas_head__gas": "helium"}, "not a chemical formula"),
        ({"instruments__barometer": None}, "add [instruments.barometer]"),
        ({"instruments__thermometer": None, "alarms": None}, "add [instruments.thermometer]"),
        ({"instruments__barometer__driver": "asl-f18"}, "instruments.barometer"),
        ({"site__latitude": None}, "site: add gravity, or latitude and height"),
        ({"equilibrium__window": 120}, "equilibrium.window: '120' has no unit"),
        ({"equilibrium__window": "5s"}, "interval: the equilibrium window must hold"),
        ({"plan__pressures": ["1kPa", "-2kPa"]}, "plan.pressures[2]"),
        ({"sample__name": None}, "sample.name: this key is required"),
        ({"method": "boiling"}, "Choose from: ebulliometry"),
    ],
)
def test_a_mistake_is_named_with_its_key_and_its_fix(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_rig(rig_text(**changes))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_rig_saved_by_notepad_loads(tmp_path, encoding):
    path = tmp_path / "rig.toml"
    path.write_bytes(example_rig("ebulliometry").replace("\n", "\r\n").encode(encoding))
    assert read_rig(path)[1] == example_rig("ebulliometry")


LINES = example_rig("ebulliometry").splitlines()
VALUES = ['""', "[]", "{}", "true", "-1", "nan", '"1e999K"', '"0mm"', "[[1]]", "1979-05-27"]


@given(
    st.sampled_from([n for n, line in enumerate(LINES) if " = " in line]), st.sampled_from(VALUES)
)
def test_any_wrong_value_gives_a_rig_or_a_clear_error(number, value):
    lines = [*LINES[:number], f"{LINES[number].split(' = ')[0]} = {value}", *LINES[number + 1 :]]
    try:
        outcome = parse_rig("\n".join(lines)).method
    except InputError as error:
        outcome = str(error)
    assert outcome
