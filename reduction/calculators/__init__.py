"""Bench calculators. Each turns a few quantities in SI into a result."""

from reduction.calculators.antoine import Convention, convert_antoine
from reduction.calculators.column import Manometer, convert_column
from reduction.calculators.resistance import (
    Certificate,
    Reading,
    convert_resistances,
    cvd_certificate,
    its90_certificate,
)
from reduction.calculators.scale import convert_scale

__all__ = [
    "Certificate",
    "Convention",
    "Manometer",
    "Reading",
    "convert_antoine",
    "convert_column",
    "convert_resistances",
    "convert_scale",
    "cvd_certificate",
    "its90_certificate",
]
