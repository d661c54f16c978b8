"""Instruments' labels for units, and the spellings in which readings are logged."""

from collections.abc import Mapping

from drivers.errors import unsupported_unit

_MMHG = 13.5951 * 9.80665
# In pascals, after NIST SP 811, appendix B.
PRESSURE_SIZES = {
    "Pa": 1.0,
    "hPa": 1e2,
    "kPa": 1e3,
    "MPa": 1e6,
    "mbar": 1e2,
    "bar": 1e5,
    "atm": 101325.0,
    "mTorr": 101.325 / 760,
    "Torr": 101325 / 760,
    "mmHg": _MMHG,
    "inHg": _MMHG * 25.4,
    "psi": 0.45359237 * 9.80665 / 0.0254**2,
}
PRESSURE_LABELS = {unit: unit for unit in PRESSURE_SIZES}
FLUKE_LABELS = {"C": "degC", "F": "degF", "K": "K", "O": "ohm", "R": "1"}


def unit_of(label: bytes, units: Mapping[str, str], raw: bytes) -> str:
    """Look up a label or a code from the reply `raw`, whatever its case."""
    for known, unit in units.items():
        if label.lower() == known.lower().encode():
            return unit
    raise unsupported_unit(label, dict.fromkeys(units.values()), raw)
