"""What has been released is still there. The text files say what that is."""

import pytest

from tests.released import commands, json_keys, pins, python_names, rig_keys, warning_codes

FINDERS = {
    "commands": commands.facts,
    "json_keys": json_keys.facts,
    "python_names": python_names.facts,
    "rig_keys": rig_keys.facts,
    "warning_codes": warning_codes.spelled,
}


@pytest.mark.parametrize("name", FINDERS)
def test_nothing_that_was_released_has_gone(name):
    pinned = pins.read(name)
    assert pinned
    broken = pins.broken(pinned, FINDERS[name]())
    assert not broken, "\n".join(["Released, and no longer so:", *broken])


@pytest.mark.parametrize(
    ("pinned", "now", "holds"),
    [
        ("switch", ["switch", "repeats"], True),
        ("switch", ["takes a value"], False),
        ("switch", [], False),
        ("pressure", ["pressure in Pa"], True),
        ("pressure", ["pressures"], False),
        ("pressure in Pa", ["pressure in kPa"], False),
        ("needs a, b", ["needs a"], True),
        ("needs a", ["needs nothing"], True),
        ("needs a", ["needs a, b"], False),
        ("needs nothing", ["needs a"], False),
        ("needs nothing", [], False),
    ],
)
def test_an_addition_passes_and_a_loss_or_a_new_demand_does_not(pinned, now, holds):
    broken = pins.broken([("fit", pinned)], [("other", pinned), *(("fit", fact) for fact in now)])
    assert broken == ([] if holds else [f"fit: {pinned}"])


def test_pinning_again_only_adds(tmp_path, monkeypatch):
    monkeypatch.setattr(pins, "FOLDER", tmp_path)
    pins.add("some", [("fit", "old"), ("gone", "old")])
    assert pins.add("some", [("fit", "old"), ("fit", "new")]) == 1
    assert (tmp_path / "some.txt").read_text() == "fit: new; old\ngone: old\n"
