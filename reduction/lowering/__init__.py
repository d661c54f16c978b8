"""A solid's solubility from how far it lowers its solvent's vapor pressure."""

from reduction.lowering.from_table import lowering_table
from reduction.lowering.points import LoweringOptions

__all__ = ["LoweringOptions", "lowering_table"]
