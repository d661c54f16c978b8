"""A solid's solubility from how far it lowers its solvent's vapor pressure."""
