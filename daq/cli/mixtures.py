"""The command that reduces a mixture's total pressures."""

from pathlib import Path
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
@reads_table("temperature", "pressure")
def vle(
    table: TableFile,
    temperature: Annotated[
        str | None, Option(metavar="Q", help="Of the isotherm. Required, or a column T.")
    ] = None,
    components: Annotated[
        str | None, Option(metavar="A,B", help="Names or CAS numbers, in the order of x1, x2.")
    ] = None,
    system: Annotated[
        Path | None, Option(metavar="TOML", help="The components' properties, and their pairs'.")
    ] = None,
    terms: Annotated[int, Option(metavar="N", help="The number of constants to fit.")] = 3,
    vapor: Annotated[
        Literal["ideal", "virial"] | None, Option(help="By default virial, given the components.")
    ] = None,
    peng_robinson: Annotated[
        bool, Option("--peng-robinson", help="Also fit kij, or predict a ternary from its pairs'.")
    ] = False,
    weights: options.Weights = "none",
    at: Annotated[
        list[str] | None, Option(metavar="X1[,X2]", help="Evaluate at this liquid; repeatable.")
    ] = None,
    pressure_error: options.SharedError = None,
) -> Result:
    """Reduce a mixture's p and x to G^E and y, by Barker's method.

    Head the columns x1 and p/kPa, and x2 for a ternary. A measured y1 is tested for consistency.
    """
    from reduction.mixtures.options import VleOptions
    from reduction.mixtures.table.system_file import split_names
    from reduction.mixtures.table.total_pressures import vle_table

    liquids = [
        [options.quantity("--at", x, "ratio").value for x in text.split(",")] for text in at or ()
    ]
    return vle_table(
        table,
        options.stated("--temperature", temperature, "temperature"),
        VleOptions(terms, vapor, weights, peng_robinson, liquids),
        components=split_names(components) if components else (),
        system_file=system,
        pressure_error=pressure_error,
    )
