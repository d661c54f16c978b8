"""The command that finds a calibration's coefficients."""

from typing import Annotated, Literal

import typer
from typer import Option

from daq.cli import options
from daq.cli.results import gives_result
from daq.cli.table_options import reads_table
from reduction.errors import InputError
from reduction.results.result import Result
from reduction.tables.table_file import TableFile

commands = typer.Typer()


@commands.command()
@gives_result
@reads_table("reference", "reading")
def calibrate(
    table: TableFile,
    equation: Annotated[
        Literal["its90", "cvd", "polynomial"] | None,
        Option(help="By default its90 for fixed points, cvd for other R, and else polynomial."),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        Option("--range", metavar="NAME", help="A sub-range, such as water-zinc; repeatable."),
    ] = None,
    degree: Annotated[
        int | None, Option(metavar="N", help="Of a polynomial; 1 by default.")
    ] = None,
    triple_point_resistance: Annotated[
        str | None, Option(metavar="Q", help="For its90, if no row gives it.")
    ] = None,
    current: Annotated[
        str | None, Option(metavar="Q", help="At which the resistances hold, for the rig file.")
    ] = None,
    weights: Annotated[
        str | None,
        Option(metavar="none|stated", help="By default stated, if every row has an uncertainty."),
    ] = None,
    reference_error: options.SharedError = None,
) -> Result:
    """Find a calibration's coefficients, and its rig file's lines.

    For fixed points, head the columns point (Ar, Hg, TPW, Ga, ...) or T/K, and R/ohm or W. For a
    comparison, head them like reference/Torr and reading/V. Columns such as u(T)/mK and
    u(reading)/mV give standard uncertainties.
    """
    from reduction.calibration.table import CalibrationOptions, calibration_table

    ohms = options.stated("--triple-point-resistance", triple_point_resistance, "resistance")
    if ohms and ohms.value <= 0:
        raise InputError("--triple-point-resistance: give a resistance above zero")
    amperes = options.stated("--current", current, "current")
    if amperes and amperes.value < 0:
        raise InputError("--current: give zero or more")
    chosen = CalibrationOptions(
        equation=equation,
        ranges=ranges or (),
        degree=degree,
        triple_point_resistance=ohms,
        current=amperes.value if amperes else None,
        weights=weights,
        reference_error=reference_error,
    )
    return calibration_table(table, chosen)
