"""Solubilities from several sources, evaluated as the IUPAC Solubility Data Series does."""

from reduction.solubility.from_table import solubility_table
from reduction.solubility.options import SolubilityOptions

__all__ = ["SolubilityOptions", "solubility_table"]
