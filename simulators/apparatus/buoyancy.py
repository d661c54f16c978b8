"""The air's lift on what is weighed."""

from simulators.world import Chance, Table


def apparent_share(stated: Table | None, chance: Chance) -> float:
    """What a balance shows, over the true mass. The air lifts its weights too."""
    if not stated:
        return 1.0
    air, density = (chance.actual(f"buoyancy/{key}", stated[key]) for key in ("air", "density"))
    return float((1 - air / density) / (1 - air / stated["weights"]))
