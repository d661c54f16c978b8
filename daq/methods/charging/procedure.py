"""Bringing the cell's contents to what a step asks for."""

import math
from collections.abc import Sequence
from typing import Any

from daq.methods.charging.rig import BULB_INSTRUMENTS, ChargedRig, Substance, amount_keys
from daq.recording.bench import Bench
from daq.recording.observing import BATH_OFFSET, glance, observe
from daq.recording.windows import Expectation
from daq.runs import events
from daq.runs.events import Step
from daq.runs.state import RunState
from drivers import Field
from reduction.quantities.constants import GAS_CONSTANT, REFERENCE_TEMPERATURE

Dose = dict[str, Any]
_CHANGE_THE_CELL = ("empty_cell", "condense", "add")
_SAME = 1e-9  # relative
# How far a typed mass or volume may be from the plan before it is questioned.
_TOLERANCE = 2.0


def take_charged_point(bench: Bench, step: Step, names: Sequence[str]) -> None:
    """`names` are the instruments to observe, beside the thermometer."""
    rig, state = bench.rig, bench.run.state
    assert isinstance(rig, ChargedRig)
    temperature, settings = step.values["temperature"], state.prompts.values()
    asked = [
        p.values["temperature"]
        for p in settings
        if p.task == "set_temperature" and p.number in state.entries
    ]
    if rig.controller_of("temperature") or asked[-1:] != [temperature]:
        bench.bring("temperature", temperature)
    doses = _charge(bench, rig, step) if rig.components else []
    if melted := step.values.get("melted"):
        bench.ask("melt", f"Let {100 * melted:g} % of the sample melt", values={"melted": melted})
    targets = {rig.thermometer: Expectation(temperature, BATH_OFFSET)}
    observation = observe(bench, [rig.thermometer, *names], targets=targets)
    observation.details |= {"doses": doses, "planned": step.values}
    # A typed dose is amended at the first point that has it.
    claimed = {number for point in state.points.values() for number in point.entries.values()}
    typed = [dose["entry"] for dose in doses if "entry" in dose and dose["entry"] not in claimed]
    observation.entries |= {f"dose.{n}": number for n, number in enumerate(typed, start=1)}
    bench.record(observation)


def _held(state: RunState) -> list[Dose] | None:
    """None if that is unknown, as after a dose that was broken off."""
    changes = [p.number for p in state.prompts.values() if p.task in _CHANGE_THE_CELL]
    if state.charge is None or max(changes) > state.charge.prompt:
        return None
    return list(state.charge.doses)


def _charge(bench: Bench, rig: ChargedRig, step: Step) -> list[Dose]:
    wanted = [step.values[key] for key in amount_keys(len(rig.components))]

    def lacking(doses: list[Dose], index: int) -> float:
        return wanted[index] - sum(float(d["planned"]) for d in doses if d["component"] == index)

    def logged(doses: list[Dose]) -> list[Dose]:
        bench.run.add(events.Charged(doses=doses, prompt=len(bench.run.state.prompts)))
        return doses

    doses, least = _held(bench.run.state), _SAME * sum(wanted)
    if doses is None or any(lacking(doses, n) < -least for n in range(len(wanted))):
        bench.ask("empty_cell", "Empty the cell and pump it down")
        doses = logged([])
    for index, substance in enumerate(rig.components):
        while (amount := lacking(doses, index)) > least:
            add = _from_the_bulb if substance.source == "bulb" else _typed_in
            doses = logged([*doses, {"component": index, **add(bench, rig, index, amount)}])
    return doses


def _from_the_bulb(bench: Bench, rig: ChargedRig, index: int, amount: float) -> Dose:
    """One of as many equal fillings as the amount takes."""
    assert rig.bulb
    name = rig.components[index].name
    pressure = amount * GAS_CONSTANT * REFERENCE_TEMPERATURE / rig.bulb.volume.value
    fillings = math.ceil(pressure / rig.bulb.highest_pressure)
    values = {"component": index, "pressure": pressure / fillings}
    shown = rig.show(pressure / fillings, "pressure", 4)
    bench.ask(
        "fill_bulb", f"Pump the bulb down, and fill it with {name} to about {shown}", values=values
    )
    full = glance(
        bench,
        BULB_INSTRUMENTS,
        {"bulb_gauge": Expectation(values["pressure"], values["pressure"] / 2)},
    )
    bench.ask("condense", f"Condense the {name} into the cell, and close the cell's valve")
    left = glance(bench, BULB_INSTRUMENTS)
    return {"planned": amount / fillings, "full": full.stored(), "left": left.stored()}


def _typed_in(bench: Bench, rig: ChargedRig, index: int, amount: float) -> Dose:
    substance = rig.components[index]
    dimension, size = substance.dimension, amount * rig.per_mole(index).value
    written = rig.units.mass if dimension == "mass" else "mL"
    field = Field(
        dimension,
        f"{dimension.capitalize()} added",
        dimension,
        written,
        size / _TOLERANCE,
        size * _TOLERANCE,
    )
    shown = rig.show(size, "mass", 4) if dimension == "mass" else f"{size * 1e6:.4g} mL"
    text = f"Put about {shown} of {_form(substance)} into the cell"
    number = bench.ask("add", text, values={"component": index, dimension: size}, fields=[field])
    return {"planned": amount, "entry": number}


def _form(substance: Substance) -> str:
    return substance.name if substance.source == "weighed" else f"liquid {substance.name}"
