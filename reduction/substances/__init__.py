"""Properties of compounds: molar masses, heat capacities, virial coefficients."""
