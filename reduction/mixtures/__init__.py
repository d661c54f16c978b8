"""Liquid mixtures at one temperature: from total pressures to the excess Gibbs energy."""

from reduction.mixtures.from_table import vle_table
from reduction.mixtures.options import VleOptions

__all__ = ["VleOptions", "vle_table"]
