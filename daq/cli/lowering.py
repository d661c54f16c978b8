"""The commands that find a solid's solubility from vapor pressures, or predict it."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from daq.cli import options
from daq.cli.results import gives_result, has_form
from daq.cli.table_options import reads_table
from reduction.results.result import Result
from reduction.tables.table_file import TableFile

commands = typer.Typer()


@commands.command()
@gives_result
@reads_table("temperature", "lowering", "pressure")
def lowering(
    table: TableFile,
    temperature: Annotated[str | None, Option(metavar="Q", help="Required, or a column T.")] = None,
    method: Annotated[
        Literal["break", "crossing", "raoult"] | None,
        Option(help="By default, as the rows suggest."),
    ] = None,
    solvent_pressure: Annotated[
        str | None, Option(metavar="Q", help="Of the pure solvent. Or a column p0.")
    ] = None,
    properties: Annotated[
        Path | None, Option(metavar="TOML", help="Of solute and solvent, for a prediction.")
    ] = None,
    terms: Annotated[int | None, Option(metavar="N", help="Of the curve up to the break.")] = None,
    detection_limit: Annotated[
        str | None, Option(metavar="Q", help="For raoult: a smaller Δp gives an upper bound.")
    ] = None,
    second_virial: Annotated[
        str | None, Option(metavar="Q", help="For raoult: B of the solvent; else ideal.")
    ] = None,
    weights: options.Weights = "none",
    at: options.At = None,
    fraction_error: options.SharedError = None,
    lowering_error: options.SharedError = None,
) -> Result:
    """Find a solubility from the lowering of the solvent's vapor pressure.

    Head the columns like T/K, x, dp/mmHg and p0/mmHg.
    """
    from reduction.lowering.points import LoweringOptions
    from reduction.lowering.table.lowerings import lowering_table

    limit = options.stated("--detection-limit", detection_limit, "pressure")
    virial = options.stated("--second-virial", second_virial, "molar_volume")
    return lowering_table(
        table,
        LoweringOptions(
            method, weights, terms, limit.value if limit else None, virial, options.temperatures(at)
        ),
        temperature=options.stated("--temperature", temperature, "temperature"),
        solvent_pressure=options.stated("--solvent-pressure", solvent_pressure, "pressure"),
        properties_file=properties,
        fraction_error=fraction_error,
        lowering_error=lowering_error,
    )


@commands.command("predict-solubility")
@gives_result
@has_form
def predict_solubility(
    properties: Annotated[Path, Argument(metavar="TOML", help="Of solute and solvent.")],
    at: options.At = None,
) -> Result:
    """Predict a solid's ideal and regular-solution solubility."""
    from reduction.lowering.presentation.prediction import prediction_result
    from reduction.lowering.table.properties_file import read_properties

    return prediction_result(read_properties(properties), options.temperatures(at))
