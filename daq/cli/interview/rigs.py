"""The questions that make a whole rig, for each method."""

import re
from typing import Any

from daq.cli.interview.asking import ask, ask_quantity, choose
from daq.cli.interview.instruments import instrument
from daq.rig.sizes import MOST_INSTRUMENTS
from daq.rig.values import quantity
from reduction.errors import InputError
from reduction.substances.formulas import molar_mass

_Table = dict[str, Any]
_METHODS = {
    "ebulliometry": "boiling temperatures under set pressures",
    "static": "the pressure over one substance in a closed cell, or in an isoteniscope",
    "transpiration": "the mass that a stream of gas carries away",
    "log": "nothing yet: just log and watch some instruments",
}
_MASSES = {
    "typed": "you type the mass of each catch",
    "balance": "the trap is weighed before and after",
    "gc": "by gas chromatography; peak areas and their calibration may come after the run",
}


def interview() -> _Table:
    """The rig's table, with no key that has a default."""
    method = choose("What is measured?", _METHODS)
    if method == "log":
        return {"method": method, "instruments": _logged()}
    sample: _Table = {"name": ask("\nThe sample's name", str)}
    if method != "ebulliometry":
        phase = choose("In which phase is it?", {"liquid": "", "crystal": ""}, "liquid")
        sample |= {"phase": phase} if phase == "crystal" else {}
    if method == "transpiration":
        return {"method": method, **_transpiration(sample)}
    instruments = {
        "thermometer": instrument("the sample's temperature", "temperature"),
        "manometer": instrument("the pressure", "pressure", may_boil=True),
    }
    sides = {"absolute": "", "gauge": "the difference from the room's, which a barometer reads"}
    is_boiler = "reference_liquid" in instruments["manometer"]
    if not is_boiler and choose("Which pressure is that?", sides, "absolute") == "gauge":
        instruments["manometer"]["reference"] = "barometer"
        instruments["barometer"] = instrument("the room's pressure", "pressure")
    return {"method": method, "sample": sample, "instruments": instruments}


def _transpiration(sample: _Table) -> _Table:
    def formula(text: str) -> str:
        molar_mass(text)
        return text

    def delta_cp(text: str) -> str:
        if text != "fit":
            quantity(text, "molar_heat_capacity")
        return text

    sample["formula"] = ask("\nIts formula, such as C10H8", formula)
    question = "Cp of its gas less that of the sample, in J/mol/K with that unit; or fit"
    sample["delta_cp"] = ask(question, delta_cp, "fit")
    instruments = {
        "thermometer": instrument("the saturator's temperature", "temperature"),
        "flow": instrument("the flow of gas", "flow"),
        "barometer": instrument("the room's pressure", "pressure"),
    }
    mass: _Table = {"source": choose("How is the collected mass found?", _MASSES)}
    if mass["source"] == "balance":
        instruments["balance"] = instrument("the trap's weight", "mass")
    if mass["source"] == "gc":
        mass["later"] = True
    else:
        question = "The standard uncertainty of one collected mass, with its unit"
        mass["repeatability"] = ask_quantity(question, "mass")
    return {"sample": sample, "instruments": instruments, "mass": mass}


def _logged() -> _Table:
    instruments: _Table = {}

    def new_name(text: str) -> str:
        if text and not re.fullmatch(r"[A-Za-z][\w-]*", text):
            raise InputError("Start with a letter, and use only letters, digits, - and _.")
        if text in instruments:
            raise InputError("That name is taken.")
        return text

    name = ask("\nA name for the first instrument, such as room", new_name)
    while name:
        quantities = dict.fromkeys(("temperature", "pressure", "flow", "mass"), "")
        instruments[name] = instrument(name, choose(f"What does {name} measure?", quantities))
        if len(instruments) == MOST_INSTRUMENTS:
            break
        name = ask("\nA name for another, or Enter if that is all", new_name, "")
    return instruments
