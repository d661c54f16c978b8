"""The air's lift on what is weighed, and on the weights that adjusted the balance."""

# kg/m³: the conventions on which a balance's indication rests.
AIR_DENSITY, WEIGHT_DENSITY = 1.2, 8000.0


def buoyancy_factor(density: float, air: float, weights: float) -> float:
    """The true mass over the indicated one. For water in air of 1.2 kg/m³ it is 1.00105."""
    return (1 - air / weights) / (1 - air / density)
