"""VISA resources, through a vendor's library if one is installed, else pyvisa-py."""

import math
import select
import socket
from contextlib import suppress
from typing import Any

import pyvisa
from pyvisa.constants import (
    AccessModes,
    ControlFlow,
    Parity,
    ResourceAttribute,
    SerialTermination,
    StatusCode,
    StopBits,
)
from pyvisa.resources import MessageBasedResource, SerialInstrument, TCPIPSocket

from drivers.transports.loss import reporting_loss
from drivers.wire import Transport, Wire

_CHUNK = 4096  # bytes
_LAST_CALL = 0.1  # s given to a reply that is overdue on a bus
_FLOW_CONTROL = {
    "none": ControlFlow.none,
    "xonxoff": ControlFlow.xon_xoff,
    "rtscts": ControlFlow.rts_cts,
    "dsrdtr": ControlFlow.dtr_dsr,
}


def open_visa(name: str, wire: Wire) -> Transport:
    resource = pyvisa.ResourceManager().open_resource(
        name, access_mode=AccessModes.exclusive_lock, open_timeout=_milliseconds(wire.timeout)
    )
    try:
        if not isinstance(resource, MessageBasedResource):
            raise ValueError("this kind of VISA resource does not take commands")
        if isinstance(resource, SerialInstrument):
            return _Serial(name, resource, wire)
        if not isinstance(resource, TCPIPSocket):
            return _Bus(name, resource, wire)
        sessions = getattr(resource.visalib, "sessions", None)  # pyvisa-py alone has them
        if sessions is not None:
            return _PySocket(name, resource, wire, sessions[resource.session].interface)
        return _VendorSocket(name, resource, wire)
    except Exception:
        resource.close()
        raise


def _milliseconds(seconds: float) -> int:
    return math.ceil(seconds * 1000)


class _Visa:
    def __init__(self, name: str, resource: Any, wire: Wire) -> None:
        self._name = name
        self._resource = resource
        self._wire = wire

    def write(self, data: bytes) -> None:
        with reporting_loss(self._name):
            self._resource.timeout = _milliseconds(self._wire.timeout)
            self._resource.write_raw(data)

    def read(self, timeout: float) -> bytes:
        with reporting_loss(self._name):
            return self._read(timeout)

    def close(self) -> None:
        with suppress(OSError, pyvisa.Error):  # a lost resource may refuse even this
            self._resource.close()

    def _read(self, timeout: float) -> bytes:
        return self._take(_CHUNK, timeout)

    def _take(self, count: int, timeout: float) -> bytes:
        """One viRead. PyVISA discards what came before a timeout, so streams avoid that case."""
        self._resource.timeout = _milliseconds(timeout)
        try:
            with self._resource.ignore_warning(StatusCode.success_max_count_read):
                return bytes(self._resource.visalib.read(self._resource.session, count)[0])
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_timeout:
                raise
            return b""


class _Bus(_Visa):
    """GPIB, USBTMC and VXI-11: a read makes the device talk, so read only when it owes a reply."""

    def __init__(self, name: str, resource: Any, wire: Wire) -> None:
        super().__init__(name, resource, wire)
        self._overdue = False
        # For a device that ends its message without asserting EOI.
        resource.read_termination = chr(wire.reply_terminator[-1])

    def _read(self, timeout: float) -> bytes:
        if timeout <= 0 and not self._overdue:
            return b""
        data = self._take(_CHUNK, timeout or _LAST_CALL)
        self._overdue = timeout > 0 and not data
        return data


class _Serial(_Visa):
    def __init__(self, name: str, resource: Any, wire: Wire) -> None:
        super().__init__(name, resource, wire)
        resource.baud_rate = wire.baud
        resource.data_bits = wire.data_bits
        resource.parity = Parity[wire.parity]
        resource.stop_bits = StopBits(round(wire.stop_bits * 10))
        resource.flow_control = _FLOW_CONTROL[wire.flow_control]
        resource.end_input = SerialTermination.none

    def _read(self, timeout: float) -> bytes:
        if waiting := self._resource.bytes_in_buffer:
            return self._take(waiting, self._wire.timeout)
        first = self._take(1, timeout) if timeout > 0 else b""
        return first and first + self._read(0)


class _VendorSocket(_Visa):
    def __init__(self, name: str, resource: Any, wire: Wire) -> None:
        super().__init__(name, resource, wire)
        resource.set_visa_attribute(ResourceAttribute.tcpip_nodelay, True)
        # A read then returns what has arrived.
        resource.set_visa_attribute(ResourceAttribute.suppress_end_enabled, False)


class _PySocket(_Visa):
    """Watches pyvisa-py's own socket.

    pyvisa-py 0.8 takes a refused or closed connection for silence, cannot set TCP_NODELAY, and
    spends a millisecond on finding that nothing is waiting.
    """

    def __init__(self, name: str, resource: Any, wire: Wire, connection: socket.socket) -> None:
        super().__init__(name, resource, wire)
        self._socket = connection
        if connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise ConnectionError("the connection was refused or the host is unreachable")
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _read(self, timeout: float) -> bytes:
        if not select.select([self._socket], [], [], timeout)[0]:
            return b""
        if waiting := self._socket.recv(_CHUNK, socket.MSG_PEEK):
            return self._take(len(waiting), self._wire.timeout)
        raise ConnectionError("the other end closed the connection")
