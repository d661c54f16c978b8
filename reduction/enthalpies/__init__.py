"""Whether enthalpies of vaporization agree: with one another, and with the compounds' structure."""

from reduction.enthalpies.additivity import group_additivity
from reduction.enthalpies.adjusting import adjust_enthalpy
from reduction.enthalpies.kovats import kovats_table
from reduction.enthalpies.means import mean_table

__all__ = ["adjust_enthalpy", "group_additivity", "kovats_table", "mean_table"]
