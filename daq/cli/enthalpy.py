"""`vaporlab enthalpy`: whether enthalpies of vaporization are consistent."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from daq.cli import options
from daq.cli.results import gives_result, has_form
from daq.cli.table_options import reads_table
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import written_unit
from reduction.results.result import Result
from reduction.tables.table_file import TableFile

commands = typer.Typer(
    name="enthalpy",
    help="Adjust, average and cross-check enthalpies of vaporization.\n\n"
    "Q is a number with its unit, and may carry a standard uncertainty; quote it for the shell: "
    "'44.0(3)kJ/mol'.",
    no_args_is_help=True,
)

DeltaCp = Annotated[
    str | None,
    Option(metavar="Q", help="Cp of the gas less that of the condensed phase: '-54(7)J/mol/K'."),
]
HeatCapacity = Annotated[
    str | None, Option(metavar="Q", help="Cp of the condensed phase, to estimate ΔCp from.")
]
Phase = Annotated[
    Literal["liquid", "crystal"] | None, Option(help="Of --heat-capacity; by default liquid.")
]
Target = Annotated[
    str | None, Option(metavar="Q", help="The temperature to adjust to; by default 298.15K.")
]


@commands.command()
@gives_result
@has_form
def adjust(
    enthalpy: Annotated[str, Argument(metavar="ENTHALPY", help="Such as '31.1(5)kJ/mol'.")],
    temperature: Annotated[str, Option(metavar="Q", help="At which it holds. Required.")],
    delta_cp: DeltaCp = None,
    heat_capacity: HeatCapacity = None,
    phase: Phase = None,
    to: Target = None,
) -> Result:
    """Take an enthalpy to 298.15 K, or to another temperature.

    \b
    vaporlab enthalpy adjust '31.1(5)kJ/mol' --temperature 355.7K
      --delta-cp='-54.4(7.0)J/mol/K'
    """
    from reduction.enthalpies import REFERENCE, adjust_enthalpy

    if not (change := _delta_cp(delta_cp, heat_capacity, phase)):
        raise InputError("ΔCp is missing; give --delta-cp, or --heat-capacity to estimate it from")

    return adjust_enthalpy(
        options.quantity("ENTHALPY", enthalpy, "molar_energy", "enthalpy"),
        options.quantity("--temperature", temperature, "temperature", "temperature"),
        change,
        options.stated("--to", to, "temperature") or REFERENCE,
        written_unit(enthalpy, "molar_energy"),
    )


@commands.command()
@gives_result
@reads_table("enthalpy", "temperature")
def mean(
    table: TableFile,
    delta_cp: DeltaCp = None,
    heat_capacity: HeatCapacity = None,
    phase: Phase = None,
    to: Target = None,
    significance: Annotated[
        float, Option(metavar="P", help="They disagree if their χ² is less probable than this.")
    ] = 0.05,
) -> Result:
    """Average determinations by 1/u², and test their agreement.

    Head the columns enthalpy/(kJ/mol) and u(enthalpy)/(kJ/mol). Optional ones are compound,
    source, T/K, ΔCp/(J/mol/K), and used or rejected.
    """
    from reduction.enthalpies import mean_table

    change = _delta_cp(delta_cp, heat_capacity, phase)
    return mean_table(table, change, options.stated("--to", to, "temperature"), significance)


@commands.command()
@gives_result
@reads_table("enthalpy", "index")
def kovats(
    table: TableFile,
    at: Annotated[
        list[str] | None, Option(metavar="INDEX", help="Predict at this index; repeatable.")
    ] = None,
    weights: options.Weights = "none",
) -> Result:
    """Correlate enthalpies with Kovats indices, and predict others.

    Head the columns compound, Kovats index and enthalpy/(kJ/mol). A row whose enthalpy is empty
    gets a prediction.
    """
    from reduction.enthalpies import kovats_table

    indices = [options.quantity("--at", text, "ratio", "index") for text in at or ()]
    return kovats_table(table, indices, weights)


def _table_as_option(command: Callable[..., Result]) -> Callable[..., Result]:
    """Keeps the reader's options for a table that may be left out. Its path is then None."""
    table, patterns, *rest = inspect.signature(command).parameters.values()
    option = Option("--table", metavar="TABLE", help="Compounds and enthalpies, to compare with.")
    table = table.replace(annotation=Annotated[Path | None, option], default=None)
    vars(command)["__signature__"] = inspect.Signature([patterns, table, *rest])
    return command


@commands.command()
@gives_result
@has_form
@_table_as_option
@reads_table("enthalpy")
def additivity(
    table: TableFile,
    compounds: Annotated[
        list[str] | None,
        Argument(
            metavar="COMPOUND",
            help="Such as 1-F,2-Cl or 1-bromo-4-fluorobenzene; a semicolon also parts several.",
        ),
    ] = None,
    refit: Annotated[bool, Option("--refit", help="Fit the increments to the table.")] = False,
    weights: options.Weights = "none",
    increments: Annotated[
        Path | None,
        Option(metavar="TABLE", help="Your own: columns increment and enthalpy/(kJ/mol)."),
    ] = None,
    assume_zero: Annotated[
        bool, Option("--assume-zero", help="Take a pair with no known increment as zero.")
    ] = False,
) -> Result:
    """Estimate a halogenated benzene's enthalpy from group increments.

    \b
    vaporlab enthalpy additivity 2-chloro-fluorobenzene 1-F,4-Br
    vaporlab enthalpy additivity 1-Cl,2-Cl --table measured.csv --refit
    """
    from reduction.enthalpies import group_additivity

    return group_additivity(
        [each for text in compounds or () for each in text.split(";") if each.strip()],
        increments=increments,
        table=table if table.path else None,
        refit=refit,
        weights=weights,
        assume_zero=assume_zero,
    )


def _delta_cp(
    delta_cp: str | None, heat_capacity: str | None, phase: Literal["liquid", "crystal"] | None
) -> Quantity | None:
    if estimate := options.estimated_delta_cp(heat_capacity, phase or "liquid", delta_cp):
        return estimate
    if phase:
        raise InputError("--phase says whose --heat-capacity it is; give both or neither")
    if delta_cp is None:
        return None
    return options.quantity("--delta-cp", delta_cp, "molar_heat_capacity", "ΔCp")
