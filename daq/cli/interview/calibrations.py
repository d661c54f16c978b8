"""Questions about a certificate. No coefficient is written that the user did not give."""

from typing import Any

from daq.cli.interview.asking import ask, ask_number, ask_quantity, choose
from daq.cli.output import tell
from daq.rig.values import exact
from reduction.corrections.its90 import SUBRANGES, Deviation
from reduction.corrections.thermometry import CallendarVanDusen
from reduction.errors import InputError
from reduction.quantities.units import written_unit

_PLATINUM = {
    "iec-60751": "the standard curve of an industrial Pt100 or Pt1000, with no certificate",
    "cvd": "a certificate with R0, A, B and C (Callendar-Van Dusen)",
    "its90": "a certificate with R at the triple point of water, and deviation coefficients",
}


def platinum() -> dict[str, Any]:
    curve = choose("How do its ohms become a temperature?", _PLATINUM)
    if curve == "its90":
        return _its90()
    nominal = ", such as 100ohm for a Pt100" * (curve == "iec-60751")
    table: dict[str, Any] = {"type": "cvd"}
    table["r0"] = ask_quantity(f"Its resistance at 0 °C{nominal}", "resistance")
    for name in "abc" if curve == "cvd" else "":
        while name not in table:
            value = ask_number(name.upper() + ", or 0 if the certificate has none" * (name == "c"))
            try:
                CallendarVanDusen(1.0, **{name: value})
                table[name] = value
            except InputError as error:
                tell(f"  {error}")
    return table


def _its90() -> dict[str, Any]:
    question = "Its resistance at the triple point of water"
    ohms = ask_quantity(question, "resistance", may_be_uncertain=True)
    name = choose("Which sub-range do the coefficients belong to?", dict.fromkeys(SUBRANGES, ""))
    keys = SUBRANGES[name].coefficients
    while True:
        coefficients = {key: ask_number(f"Coefficient {key}, or 0 if it has none") for key in keys}
        try:
            Deviation(name, coefficients)
        except InputError as error:
            tell(f"  {error}")
        else:
            ranges = [{"range": name, **coefficients}]
            return {"type": "its90", "triple_point_resistance": ohms, "ranges": ranges}


def linear(signal: str, dimension: str) -> dict[str, Any]:
    """The keys of a multimeter that reads a transmitter's voltage or current."""
    low, high = ("0V", "10V") if signal == "voltage" else ("4mA", "20mA")
    tell("\nGive two points of its certificate or data sheet. Its output must be linear.")
    x0, _ = _value(f"Its lowest output, such as {low}", signal)
    y0, _ = _value(f"The {dimension} at that output", dimension)
    x1, top = _value(f"Its highest output, such as {high}", signal, above=x0)
    y1, shown = _value(f"The {dimension} at that output", dimension, unlike=y0)
    reads, gives = written_unit(top, signal), written_unit(shown, dimension)
    slope = (y1 - y0) / (x1 - x0) * reads.scale / gives.scale
    terms = (gives.from_si(y0) - slope * reads.from_si(x0), slope)
    calibration = {"type": "polynomial", "reads": reads.symbol, "gives": gives.symbol}
    coefficients = [float(f"{term:.12g}") for term in terms]
    return {"range": top, "calibration": {**calibration, "coefficients": coefficients}}


def _value(
    question: str, dimension: str, above: float | None = None, unlike: float | None = None
) -> tuple[float, str]:
    def read(text: str) -> tuple[float, str]:
        value = exact(text, dimension)
        if above is not None and value <= max(above, 0.0):
            raise InputError("It must be above the lowest, and above zero.")
        if value == unlike:
            raise InputError("It must differ from the one at the lowest output.")
        return value, text

    return ask(question, read)
