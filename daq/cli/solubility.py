"""The command that evaluates solubilities."""

from typing import Annotated, Literal

import typer
from typer import Option

from daq.cli import options
from daq.cli.results import gives_result
from daq.cli.table_options import reads_table
from reduction.results.result import Result
from reduction.tables.table_file import TableFile

commands = typer.Typer()


@commands.command()
@gives_result
@reads_table("temperature")
def solubility(
    table: TableFile,
    ions: Annotated[
        int | None, Option(metavar="N", help="Of a salt's formula; by default a non-electrolyte.")
    ] = None,
    hydrate: Annotated[float, Option(metavar="R", help="Waters in the solid's formula.")] = 0.0,
    formula: Annotated[
        str | None, Option(metavar="F", help="The solute's, without waters, such as KBrO3.")
    ] = None,
    molar_mass: Annotated[str | None, Option(metavar="Q", help="The solute's.")] = None,
    solvent: Annotated[
        str | None, Option(metavar="F|NAME", help="Water is assumed where a conversion needs one.")
    ] = None,
    solvent_molar_mass: Annotated[
        str | None, Option(metavar="Q", help="In place of --solvent.")
    ] = None,
    equation: Annotated[Literal["x", "molality"], Option(help="Smooth Y_x or Y_m.")] = "x",
    constants: Annotated[
        int | None, Option(metavar="N", help="1 to 4; by default 4 for x and 3 for molality.")
    ] = None,
    reference_molality: Annotated[
        str | None, Option(metavar="Q", help="m0 of Y_m; by default the curve's near 298.15 K.")
    ] = None,
    reject: Annotated[
        float | None, Option(metavar="K", help="Remove points beyond Kσ, one at a time.")
    ] = None,
    ignore_rejected: Annotated[
        bool, Option("--ignore-rejected", help="Also fit the rows that `rejected` marks.")
    ] = False,
    weights: options.Weights = "none",
    at: options.At = None,
    temperature_error: options.SharedError = None,
    solubility_error: Annotated[
        str | None, Option(metavar="Q", help="A standard uncertainty in % that all rows share.")
    ] = None,
) -> Result:
    """Evaluate solubilities from one or more sources, and recommend smoothed values.

    Head the columns T/K and any of x, mass %, m/(mol/kg), and c/(mol/L) with density/(g/cm3).
    Columns `source` and `rejected` are optional.
    """
    from reduction.solubility import SolubilityOptions, solubility_table

    reference = options.stated("--reference-molality", reference_molality, "molality")
    chosen = SolubilityOptions(
        ions=ions,
        hydrate=hydrate,
        equation=equation,
        constants=constants,
        reference_molality=reference.value if reference else None,
        weights=weights,
        reject=reject,
        ignore_rejected=ignore_rejected,
        at=options.temperatures(at),
        formula=formula,
        molar_mass=options.stated("--molar-mass", molar_mass, "molar_mass"),
        solvent=solvent,
        solvent_molar_mass=options.stated("--solvent-molar-mass", solvent_molar_mass, "molar_mass"),
        temperature_error=temperature_error,
        solubility_error=solubility_error,
    )
    return solubility_table(table, chosen)
