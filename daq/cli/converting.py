"""`vaporlab convert`: the bench calculators."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

from daq.cli import options
from daq.cli.results import gives_result
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit, unit, written_unit
from reduction.results.result import Result

commands = typer.Typer(
    name="convert",
    help="Convert Antoine constants, resistances, columns, old scales.\n\n"
    "Q is a number with its unit, such as 25degC. It may carry a standard uncertainty, which is "
    "propagated; quote it for the shell: '25.5(1)ohm'.",
    no_args_is_help=True,
)
_NEGATIVES = {"ignore_unknown_options": True}  # so that -55.578 is an argument

Base = Literal["10", "e"]
Sign = Literal["plus", "minus"]
Text = str | None
Rig = Annotated[
    Path | None, Option("--rig", metavar="RIG", help="Take the instrument from this rig file.")
]
Instrument = Annotated[Text, Option(metavar="NAME", help="Which one, if the rig has several.")]


def _q(text: str) -> Any:
    return Option(metavar="Q", help=text)


@commands.command(context_settings=_NEGATIVES)
@gives_result
def antoine(
    a: Annotated[str, Argument(metavar="A", help="As printed, with any minus.")],
    b: Annotated[str, Argument(metavar="B", help="As printed, with any minus.")],
    c: Annotated[str, Argument(metavar="C", help="As printed, with any minus.")],
    base: Annotated[Base, Option(help="Of the source's logarithm.")],
    pressure_unit: Annotated[str, Option(metavar="U", help="Of the source, such as mmHg.")],
    temperature_unit: Annotated[str, Option(metavar="U", help="Of the source, such as degC.")],
    b_sign: Annotated[Sign, Option(help="Before B in the source; minus in A - B/(T + C).")],
    c_sign: Annotated[Sign, Option(help="Before C in the source; plus in A - B/(T + C).")],
    to_base: Annotated[Base, Option(help="Of the result.")] = "10",
    to_pressure_unit: Annotated[str, Option(metavar="U", help="Of the result.")] = "Pa",
    to_temperature_unit: Annotated[str, Option(metavar="U", help="Of the result.")] = "K",
    to_b_sign: Annotated[Sign, Option(help="Before B in the result.")] = "minus",
    to_c_sign: Annotated[Sign, Option(help="Before C in the result.")] = "plus",
    lowest: Annotated[Text, _q("The lowest temperature at which the constants hold.")] = None,
    highest: Annotated[Text, _q("The highest.")] = None,
    at: options.At = None,
) -> Result:
    """Turn Antoine constants into another convention.

    \b
    For benzene, from log10(p/Torr) = A - B/(t/°C + C) to Pa and K:
      vaporlab convert antoine 6.860327 1184.24 217.572 --base 10
        --pressure-unit Torr --temperature-unit degC --b-sign minus --c-sign plus
    """
    from reduction.calculators import Convention, convert_antoine

    first, second, third = (
        options.quantity(name, text, "ratio", name)
        for name, text in zip("ABC", (a, b, c), strict=True)
    )
    ends = _quantities(lowest=(lowest, "temperature"), highest=(highest, "temperature"))
    if len(ends) == 1:
        raise InputError("Give both ends of the range, --lowest and --highest.")
    return convert_antoine(
        (first, second, third),
        Convention(base, *_units("--", pressure_unit, temperature_unit), b_sign, c_sign),
        Convention(
            to_base, *_units("--to-", to_pressure_unit, to_temperature_unit), to_b_sign, to_c_sign
        ),
        options.temperatures(at),
        (ends["lowest"].value, ends["highest"].value) if ends else None,
    )


@commands.command(context_settings=_NEGATIVES)
@gives_result
def resistance(
    readings: Annotated[list[str], Argument(metavar="R...", help="Such as 109.7358ohm.")],
    rig: Rig = None,
    instrument: Instrument = None,
    r0: Annotated[Text, _q("Callendar-Van Dusen: the resistance at 0 °C.")] = None,
    triple_point_resistance: Annotated[Text, _q("ITS-90: the resistance at 273.16 K.")] = None,
    subrange: Annotated[
        Text, Option(metavar="NAME", help="ITS-90: by its end points, such as water-zinc.")
    ] = None,
    coefficient: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=X",
            help="From the certificate, such as a=-2.41e-4; repeatable. With --r0: a, b, c "
            "(IEC 60751 if not given), or alpha, delta, beta.",
        ),
    ] = None,
    current: Annotated[Text, _q("At which R was read; by default the rig's.")] = None,
    second_reading: Annotated[
        list[str] | None, _q("At --second-current, to remove self-heating; one for each R.")
    ] = None,
    second_current: Annotated[Text, _q("Such as 1.414mA.")] = None,
    certificate_current: Annotated[
        Text, _q("To reduce two readings to; zero if not given.")
    ] = None,
) -> Result:
    """Turn a platinum thermometer's resistance into temperature.

    \b
    Describe the thermometer in one of three ways:
      vaporlab convert resistance 35.1ohm --rig rig.toml
      vaporlab convert resistance 138.5055ohm --r0 100ohm
      vaporlab convert resistance 47.922451ohm --subrange water-zinc
        --triple-point-resistance 25.319871ohm
        --coefficient a=-1.2134e-4 --coefficient b=-9.919e-6
    """
    from daq.cli import converting_inputs as inputs
    from reduction.calculators import Reading, convert_resistances

    firsts = _series("R", _plain(readings), "resistance")
    seconds = _series("--second-reading", second_reading or [], "resistance")
    currents = _quantities(current=(current, "current"), second_current=(second_current, "current"))
    given = _quantities(
        r0=(r0, "resistance"),
        triple_point_resistance=(triple_point_resistance, "resistance"),
        certificate_current=(certificate_current, "current"),
    )
    used, other = currents.get("current"), currents.get("second_current")
    _check_instrument(rig, instrument)
    if rig:
        rest = {"subrange": subrange, "coefficient": coefficient}
        inputs.refuse_beside_rig([*given, *filter(rest.get, rest)])
        certificate, usual = inputs.certificate_from_rig(rig, instrument)
        used = used or usual
    else:
        certificate = inputs.certificate_from_flags(given, subrange, coefficient or [])
    if (seconds or other) and not (used and other and len(seconds) == len(firsts)):
        raise InputError(
            "To remove self-heating, give --current, --second-current, "
            "and one --second-reading for each R."
        )
    pairs = map(Reading, firsts, seconds) if seconds else map(Reading, firsts)
    return convert_resistances(list(pairs), certificate, used, other)


@commands.command(context_settings=_NEGATIVES)
@gives_result
def column(
    height: Annotated[
        str,
        Argument(
            metavar="H",
            help="The top of the reference limb's meniscus less that of the sample limb's, as "
            "read. Negative if the sample limb stands higher.",
        ),
    ],
    temperature: Annotated[str, _q("Of the liquid and the scale.")],
    reference: Annotated[
        Text,
        Option(metavar="vacuum|Q", help="Over the other limb; 0Pa gives the difference alone."),
    ] = None,
    sample_meniscus: Annotated[Text, _q("Its height, from rim to top.")] = None,
    reference_meniscus: Annotated[Text, _q("The same in the other limb.")] = None,
    rig: Rig = None,
    instrument: Instrument = None,
    sample_level: Annotated[
        Text, _q("With --rig: the sample meniscus on the scale, for the gas and air heads.")
    ] = None,
    scale_expansion: Annotated[Text, _q("Linear; brass has 18.4e-6/K.")] = None,
    scale_true_at: Annotated[Text, _q("The temperature at which the scale is true.")] = None,
    gravity: Annotated[Text, _q("Such as 9.801m/s2.")] = None,
    latitude: Annotated[Text, _q("In place of --gravity, such as 45deg.")] = None,
    elevation: Annotated[Text, _q("With --latitude: the height above sea level.")] = None,
    bore: Annotated[Text, _q("The tube's inner diameter.")] = None,
    reference_bore: Annotated[Text, _q("That of the other limb, if it differs.")] = None,
    surface_tension: Annotated[Text, _q("Mercury has about '0.45(3)N/m'.")] = None,
    oil_density: Annotated[Text, _q("The liquid is mercury unless this is given.")] = None,
    oil_density_at: Annotated[Text, _q("The temperature of that density.")] = None,
    oil_expansion: Annotated[Text, _q("By volume, such as 8e-4/K.")] = None,
    unit: Annotated[Text, Option(metavar="U", help="Show pressures in this unit too.")] = None,
) -> Result:
    """Turn a mercury or oil column into pressure, term by term.

    \b
    A term whose inputs are missing is listed as not applied.
      vaporlab convert column 500mm --temperature 23degC --reference vacuum
        --scale-expansion 18.4e-6/K --scale-true-at 20degC --gravity 9.801m/s2
    """
    from daq.cli import converting_inputs as inputs
    from reduction.calculators import convert_column

    vacuum = reference == "vacuum"
    given = {"height": options.quantity("H", height, "length", "height")} | _quantities(
        temperature=(temperature, "temperature"),
        reference=(None if vacuum else reference, "pressure"),
        sample_meniscus=(sample_meniscus, "length"),
        reference_meniscus=(reference_meniscus, "length"),
        sample_level=(sample_level, "length"),
        scale_expansion=(scale_expansion, "expansion"),
        scale_true_at=(scale_true_at, "temperature"),
        gravity=(gravity, "acceleration"),
        latitude=(latitude, "angle"),
        elevation=(elevation, "length"),
        bore=(bore, "length"),
        reference_bore=(reference_bore, "length"),
        surface_tension=(surface_tension, "surface_tension"),
        oil_density=(oil_density, "density"),
        oil_density_at=(oil_density_at, "temperature"),
        oil_expansion=(oil_expansion, "expansion"),
    )
    shown_in = _unit("--unit", unit or "Pa", "pressure")
    _check_instrument(rig, instrument)
    if rig:
        manometer, usual = inputs.manometer_from_rig(rig, instrument, given, vacuum)
        return convert_column(manometer, shown_in if unit else usual)
    return convert_column(inputs.manometer_from_flags(given, vacuum), shown_in)


@commands.command(context_settings=_NEGATIVES)
@gives_result
def scale(
    temperatures: Annotated[
        list[str], Argument(metavar="T...", help="Such as 182.33K or -90degC.")
    ],
    old: Annotated[
        Literal["ipts-48", "ipts-68"],
        Option("--from", help="ipts-48 also serves the 1927 scale below 630 °C."),
    ],
    ice_point: Annotated[Text, _q("For old kelvins: the author's 0 °C, such as 273.16K.")] = None,
) -> Result:
    """Turn temperatures on the 1948 or 1968 scale into ITS-90."""
    from reduction.calculators import convert_scale

    values = _series("T", _plain(temperatures), "temperature")
    units = [written_unit(text, "temperature") for text in temperatures]
    if ice_point and any(each.offset for each in units):
        raise InputError("--ice-point is for kelvins. Leave it out for °C and °F.")
    ice = _quantities(ice_point=(ice_point, "temperature")).get("ice_point")
    return convert_scale(list(zip(values, units, strict=True)), old, ice)


def _plain(arguments: list[str]) -> list[str]:
    """Letting negative numbers through lets misspelled options through too."""
    for text in arguments:
        if text.startswith("--"):
            raise InputError(f"There is no option {text}; --help lists them.")
    return arguments


def _check_instrument(rig: Path | None, instrument: str | None) -> None:
    if instrument and not rig:
        raise InputError("--instrument names a table of a rig file; add --rig.")


def _series(label: str, texts: list[str], dimension: str) -> list[Quantity]:
    return [options.quantity(label, t, dimension, f"{label} {n}") for n, t in enumerate(texts, 1)]


def _quantities(**typed: tuple[str | None, str]) -> dict[str, Quantity]:
    """The options that were given, from each one's text and dimension."""
    return {
        name: options.quantity("--" + name.replace("_", "-"), text, kind, name.replace("_", " "))
        for name, (text, kind) in typed.items()
        if text is not None
    }


def _unit(flag: str, text: str, dimension: str) -> Unit:

    try:
        return unit(text, dimension)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _units(prefix: str, pressure: str, temperature: str) -> tuple[Unit, Unit]:
    return (
        _unit(f"{prefix}pressure-unit", pressure, "pressure"),
        _unit(f"{prefix}temperature-unit", temperature, "temperature"),
    )
