"""Where the rig stands, and the gravity there."""

from typing import Annotated

from pydantic import Field

from daq.rig.values import (
    Height,
    Section,
    Uncertain,
    si,
    uncertain,
)
from reduction.corrections.gravity import local_gravity
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source

# An assumption: real gravity differs from the formula by tens of ppm.
FORMULA_GRAVITY_UNCERTAINTY = 30e-6


class Site(Section):
    name: str = ""
    latitude: Annotated[float, si("angle"), Field(ge=-90, le=90)] | None = None
    height: Height | None = None
    gravity: Annotated[Uncertain, uncertain("acceleration")] | None = None

    def local_gravity(self) -> Quantity:
        if self.gravity:
            if not 9.75 < self.gravity.value < 9.85:
                raise InputError("site.gravity: on Earth it lies between 9.75 and 9.85 m/s2")
            return self.gravity.named("gravity", "m/s2")
        if self.latitude is None or self.height is None:
            raise InputError(
                "site: add gravity, or latitude and height; a column or a gas head needs them"
            )
        g = local_gravity(self.latitude, self.height)
        return Quantity(g, "m/s2").with_error(Source("gravity"), FORMULA_GRAVITY_UNCERTAINTY * g)
