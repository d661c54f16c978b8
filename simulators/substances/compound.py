"""The compound that a rig names, or what stands in for it."""

from dataclasses import dataclass, replace

from simulators.substances import literature
from simulators.substances.curve import STANDARD, Curve, boiling_at, through
from simulators.world import ATMOSPHERE, Table, World

USUAL_MOLAR_MASS = 0.1  # kg/mol; assumed where nothing tells


@dataclass(frozen=True)
class Compound:
    name: str
    curve: Curve
    molar_mass: float = USUAL_MOLAR_MASS
    formula: str | None = None
    is_crystal: bool = False
    entry: literature.Entry | None = None

    @property
    def melting_point(self) -> float | None:
        return self.entry.melting_point if self.entry else None

    def at_boiling(self, world: World) -> dict[str, float]:
        """Its truth at the normal boiling point, which is also stated."""
        kelvin = self.curve.temperature(ATMOSPHERE)
        enthalpy = self.curve.enthalpy(kelvin)
        world.assume(
            f"Its true normal boiling point is {kelvin:.3f} K, where ΔH is "
            f"{enthalpy / 1e3:.3f} kJ/mol for an ideal vapor."
        )
        return {"normal_boiling_point": kelvin, "enthalpy": enthalpy}

    def at_standard(self, world: World) -> dict[str, float]:
        """Its truth at 298.15 K, which is also stated."""
        pascals, enthalpy = self.curve.pressure(STANDARD), self.curve.enthalpy(STANDARD)
        world.assume(
            f"At {STANDARD} K its true pressure is {pascals:.5g} Pa, and ΔH is "
            f"{enthalpy / 1e3:.3f} kJ/mol for an ideal vapor."
        )
        return {"pressure": pascals, "enthalpy": enthalpy}


def made_up(kelvin: float) -> Compound:
    return Compound("a made-up liquid", boiling_at(kelvin, f"a boiling point of {kelvin:.5g} K"))


def identify(
    stated: Table, world: World, usual: Compound, boiling_point: float | None = None
) -> Compound:
    """`stated` is [sample] or a component. `usual` stands in for one that is not known.

    The name counts before the formula, which isomers share.
    """
    name, formula = stated.get("name") or usual.name, stated.get("formula")
    is_usual = name.lower() in (usual.name, str(usual.formula).lower())
    if is_usual and formula in (None, usual.formula) and not boiling_point:
        world.assume(f"{usual.name} follows {usual.curve.source}.")
        return replace(usual, molar_mass=stated.get("molar_mass") or usual.molar_mass)
    entry = literature.look_up(stated.get("cas") or name)
    is_crystal, curve, who = stated.get("phase") == "crystal", None, name
    if boiling_point:
        curve = boiling_at(boiling_point, "simulation.boiling_point")
    elif entry:
        curve = (literature.crystal_curve if is_crystal else literature.liquid_curve)(entry)
        melts = f", which melts at {entry.melting_point:.1f} K" if entry.melting_point else ""
        who = f"{name} ({'crystal' if is_crystal else 'liquid'}; CAS {entry.cas}{melts})"
    if curve:
        world.assume(f"{who} follows {curve.source}.")
    else:
        world.assume(
            f"No equation is known for {name!r}, so it behaves as {usual.name}, by "
            f"{usual.curve.source}. For its own numbers, give its cas or, for a pure sample, "
            "simulation.boiling_point."
        )
    molar_mass = (
        stated.get("molar_mass")
        or (literature.formula_mass(formula) if formula else None)
        or (entry or usual).molar_mass
    )
    return Compound(name, curve or usual.curve, molar_mass, formula, is_crystal, entry)


def sample_of(rig: Table, world: World, usual: Compound) -> Compound:
    return identify(rig.get("sample") or {}, world, usual, world.options.get("boiling_point"))


def component_of(stated: Table, world: World, kelvin: float) -> Compound:
    """On an isotherm, where the rig's own vapor pressure counts first."""
    compound = identify(stated, world, made_up(1.1 * kelvin))
    if not (pascals := (stated.get("in_si") or {}).get("vapor_pressure")):
        return compound
    world.assume(f"That curve is scaled to the rig's vapor_pressure at {kelvin:g} K.")
    curve = through(compound.curve.source, kelvin, pascals, compound.curve.enthalpy(kelvin))
    return replace(compound, curve=curve)
