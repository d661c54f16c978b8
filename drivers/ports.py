"""The serial ports that the system lists. Nothing is opened."""

from dataclasses import dataclass

import serial.tools.list_ports

from drivers.errors import PortError

_BY_SERIAL_NUMBER = "usb:"


@dataclass(frozen=True)
class PortInfo:
    """The last three are None for a port that is not on USB, or does not tell."""

    device: str
    description: str
    vendor_id: int | None
    product_id: int | None
    serial_number: str | None


def list_ports() -> list[PortInfo]:
    """The serial ports of this computer. None is opened."""
    return [
        PortInfo(port.device, port.description, port.vid, port.pid, port.serial_number or None)
        for port in sorted(serial.tools.list_ports.comports())
    ]


def locate(port: str) -> str:
    """The device that now has the serial number in `usb:SERIAL`. Other names pass unchanged."""
    # USB::0x1234::… is a VISA resource.
    if not port.startswith(_BY_SERIAL_NUMBER) or port.startswith("usb::"):
        return port
    wanted = port.removeprefix(_BY_SERIAL_NUMBER)
    numbered = [each for each in list_ports() if each.serial_number]
    devices = [each.device for each in numbered if each.serial_number == wanted]
    if len(devices) == 1:
        return devices[0]
    if devices:
        raise PortError(
            f"{' and '.join(devices)} share the USB serial number {wanted!r}; "
            "name the port by its device instead"
        )
    present = ", ".join(f"usb:{each.serial_number} ({each.device})" for each in numbered)
    raise PortError(
        f"no port has the USB serial number {wanted!r}; plug it in, or correct the number. "
        f"Present: {present or 'none'}"
    )
