"""Numbers with their units and uncertainties, and the defined constants."""
