"""Keysight 34401A and Keithley 2000 on RS-232, after their manuals and logs of real meters.

Assumed, because no source shows them:
- they start on DC volts and autorange, where the thermometer gives zero; two wires add 0.2 Ω;
- a range is the next power of ten, overloads at 120 %, and measures at the rig's current;
- integration time and autozero are kept but change no reading; the front terminals are in use;
- the Keithley answers `FUNC?` as the 34401A does, starts with the reading as its only element,
  and calls its resistance units OHM and OHM4W.
The Keithley's `:CONF?` and the range queries are as PyMeasure's drivers use them.
Every 34401A gives 0 as its serial number, so none can be told from another.
"""

from functools import partial

from simulators.emulators.base import Overloadable, Swappable
from simulators.emulators.panel import following
from simulators.emulators.scpi import Commands, Scpi, matches, number, switch
from simulators.platinum import platinum_probe, working_current
from simulators.world import Station

FUNCTIONS = {"FRES": "FRESistance", "RES": "RESistance", "VOLT": "VOLTage[:DC]"}
RANGES = tuple(10.0**power for power in range(2, 9))  # ohm
LEADS = 0.2  # ohm


class Multimeter(Scpi, Overloadable):
    overrange: str
    _function: str
    _cycles: float
    _gain = 1.0

    def __init__(self, station: Station, commands: Commands) -> None:
        self._probe = partial(platinum_probe(station), working_current(station))
        super().__init__(
            {
                "CONFigure:FRESistance": self._configure,
                "MEASure:FRESistance?": self._measure,
                "[SENSe:]FUNCtion": self._set_function,
                "[SENSe:]FUNCtion?": lambda _: f'"{self._function}"',
                "[SENSe:]FRESistance:RANGe": self._set_range,
                "[SENSe:]FRESistance:RANGe?": lambda _: f"{self._range or self._fit():+.8E}",
                "[SENSe:]FRESistance:RANGe:AUTO": self._set_autorange,
                "[SENSe:]FRESistance:RANGe:AUTO?": lambda _: str(int(self._range is None)),
                "[SENSe:]FRESistance:NPLCycles": self._set_cycles,
                "[SENSe:]FRESistance:NPLCycles?": lambda _: f"{self._cycles:+.8E}",
                "READ?": lambda _: self._read(),
                **commands,
            }
        )

    def change_unit(self) -> None:
        self._function = following(FUNCTIONS, self._function)

    def _power_on(self) -> None:
        self._function, self._cycles = "VOLT", 10.0
        self._range: float | None = None

    def _fit(self) -> float:
        return min(top for top in RANGES if 1.2 * top >= self._probe().ohms)

    def _configure(self, argument: str) -> None:
        self._set_range(argument.partition(",")[0].strip())
        self._function = "FRES"

    def _measure(self, argument: str) -> str | None:
        self._configure(argument)
        return self._read()

    def _set_function(self, quoted: str) -> None:
        typed = quoted.strip("\"'")
        (self._function,) = (name for name, word in FUNCTIONS.items() if matches(word, typed))

    def _set_range(self, ohms: str) -> None:
        automatic = ohms in ("", "DEF")
        self._range = None if automatic else min(top for top in RANGES if top >= number(ohms))

    def _set_autorange(self, argument: str) -> None:
        self._range = None if switch(argument) else self._range or self._fit()

    def _set_cycles(self, argument: str) -> None:
        self._cycles = number(argument, 0.01, 100)

    def _read(self) -> str | None:
        ohms = self._probe().ohms * self._gain
        value = {"FRES": ohms, "RES": ohms + LEADS, "VOLT": 0.0}[self._function]
        beyond = value > 1.2 * (self._range or RANGES[-1])
        return self.overrange if beyond or self._overloaded else f"{value:+.8E}"


class Keysight34401A(Multimeter):
    overrange = "+9.90000000E+37"

    def __init__(self, station: Station) -> None:
        commands: Commands = {
            "*IDN?": lambda _: "HEWLETT-PACKARD,34401A,0,11-5-2",
            "SYSTem:REMote": lambda _: self._set_remote(True),
            "SYSTem:LOCal": lambda _: self._set_remote(False),
            "SYSTem:ERRor?": lambda _: self._next_error("+d"),
            "[SENSe:]ZERO:AUTO": lambda _: None,
            "ROUTe:TERMinals?": lambda _: "FRON",
        }
        super().__init__(station, commands)

    def _power_on(self) -> None:
        super()._power_on()
        self._remote = False

    def _set_remote(self, remote: bool) -> None:
        self._remote = remote

    def _read(self) -> str | None:
        if self._remote:
            return super()._read()
        self._errors.append((550, "Command not allowed in local"))
        return None


class Keithley2000(Multimeter, Swappable):
    terminator, overrange = "\r", "+9.9E37"

    def __init__(self, station: Station) -> None:
        maker = "KEITHLEY INSTRUMENTS INC."
        commands: Commands = {
            "*IDN?": lambda _: f"{maker},MODEL 2000,{self._serial},A17  /A02  ",
            "CONFigure?": lambda _: f'"{self._function.replace("VOLT", "VOLT:DC")}"',
            "INITiate:CONTinuous": self._set_running,
            "FORMat:ELEMents": self._set_elements,
            "SYSTem:ERRor?": lambda _: self._next_error(),
            "SYSTem:FRSWitch?": lambda _: "1",
        }
        super().__init__(station, commands)

    def receive(self, data: bytes) -> bytes:
        first, *cleared = data.split(b"\x03")
        reply = super().receive(first)
        for piece in cleared:
            self._pending = b""
            reply += b"DCL\r" + super().receive(piece)
        return reply

    def _power_on(self) -> None:
        super()._power_on()
        self._running, self._elements = True, "READ"

    def _configure(self, argument: str) -> None:
        super()._configure(argument)
        self._running = False

    def _set_running(self, argument: str) -> None:
        self._running = switch(argument)

    def _set_elements(self, argument: str) -> None:
        self._elements = argument

    def _read(self) -> str:
        if self._running:
            self._errors.append((-213, "Init ignored"))
        unit = {"FRES": "OHM4W", "RES": "OHM", "VOLT": "VDC"}[self._function]
        suffix = unit * ("UNIT" in self._elements) + ",00INTCHAN" * ("CHAN" in self._elements)
        return f"{super()._read()}{suffix}"
