"""A gas chromatograph, and the internal standard that the operator adds for it."""

import math
from statistics import fmean, linear_regression

from simulators.errors import SimulationError
from simulators.manual import MASSES, NUMBERS, Sighting
from simulators.world import World

DIGIT = 1e-8  # kg
# Assumed of one whose calibration the rig leaves for later.
RESPONSE, SCATTER = 1.1, 0.003  # the ratio of areas: at a mass ratio of 1, and its scatter
MASS_RATIOS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75)


class Chromatograph:
    """Its ratio of areas follows the least-squares line through the rig's calibration, if any."""

    def __init__(self, calibration: list[list[float]] | None, world: World) -> None:
        self._chance = world.chance("chromatograph")
        self.calibration: list[tuple[float, float]] = []
        """The pairs that the operator finds, if the rig has none."""
        if calibration is None:
            self._middle, self._line, self._scatter = 1.0, (RESPONSE, 0.0), SCATTER
            draw = self._chance.run()
            self.calibration = [
                (ratio, round(draw.gauss(RESPONSE * ratio, SCATTER), 4)) for ratio in MASS_RATIOS
            ]
            world.assume(
                f"The ratio of peak areas is {RESPONSE} times that of the masses, and scatters "
                f"by {SCATTER}."
            )
            return
        if not calibration or not max(ratio for ratio, _ in calibration) > 0:
            raise SimulationError(
                "Peak areas cannot be simulated with this mass.gc_calibration. "
                "Give pairs of a positive mass ratio and an area ratio."
            )
        masses, areas = zip(*calibration, strict=True)
        self._middle, self._scatter = fmean(masses), 0.0
        self._line = (
            linear_regression(masses, areas)
            if len(set(masses)) > 1
            else (fmean(areas) / self._middle, 0.0)
        )

    def analyze(self, mass: float, standard_area: float) -> dict[str, Sighting]:
        """The operator adds enough standard to land in the middle of the calibration."""
        wanted = max(mass / self._middle, 1e-3 * DIGIT)
        # Too little to weigh is taken from a solution.
        digit = min(DIGIT, 10.0 ** math.floor(math.log10(wanted) - 1))
        standard_mass = round(wanted / digit) * digit
        slope, intercept = self._line
        ratio = intercept + slope * mass / standard_mass + self._chance.noise(self._scatter)
        return {
            "sample_area": Sighting(max(0.0, standard_area * ratio), 1.0, NUMBERS),
            "standard_area": Sighting(standard_area, 1.0, NUMBERS),
            "standard_mass": Sighting(standard_mass, digit, MASSES),
        }
