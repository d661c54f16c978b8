"""Transpiration: from the mass that a gas stream carried off to the vapor pressure."""

from reduction.transpiration.chromatography import GcCalibration
from reduction.transpiration.collection import Collection, TranspirationOptions
from reduction.transpiration.from_table import transpiration_table
from reduction.transpiration.gas import carrier_moles
from reduction.transpiration.summary import transpiration_result

__all__ = [
    "Collection",
    "GcCalibration",
    "TranspirationOptions",
    "carrier_moles",
    "transpiration_result",
    "transpiration_table",
]
