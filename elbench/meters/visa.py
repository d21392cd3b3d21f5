"""Any VISA instrument, through PyVISA and its pure-Python back end."""

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import pyvisa
from pyvisa import constants, rname

from ..errors import InputError, MeterError
from .base import SlowMeter
from .replies import ls100_number, scpi_number


@dataclass(frozen=True)
class Protocol:
    """How to ask one kind of instrument for a reading."""

    query: str
    #: The function that takes the reading out of a reply.
    number: Callable[[str], float] = scpi_number
    termination: str = "\n"
    #: A command that is sent once after connecting, and that the instrument answers.
    opening: str = ""
    #: PyVISA's attributes to set on a serial port.
    serial: Mapping[str, object] = field(default_factory=dict)


_SEVEN_E_TWO = {"data_bits": 7, "parity": constants.Parity.even, "stop_bits": constants.StopBits.two}
LS100 = Protocol(
    query="MES",
    number=ls100_number,
    termination="\r\n",
    opening="MDS,04",
    serial={"baud_rate": 4800, **_SEVEN_E_TWO},
)


def _resource_name(typed: str) -> str:
    """Return the VISA name for what was typed, which may be a serial port's own name. Raises InputError."""
    if typed.startswith("/") and "::" not in typed:
        return f"ASRL{typed}::INSTR"
    if typed.upper().startswith("COM") and typed[3:].isdigit():
        return f"ASRL{typed[3:]}::INSTR"
    try:
        rname.parse_resource_name(typed)
    except ValueError:
        raise InputError(
            f"{typed!r} is no VISA resource. Write TCPIP::HOST::5025::SOCKET, USB::0x1234::0x5678::INSTR, "
            "a serial port, or sim"
        ) from None
    return typed


def _is_timeout(error: BaseException) -> bool:
    return isinstance(error, pyvisa.VisaIOError) and error.error_code == constants.StatusCode.error_timeout


class VisaMeter(SlowMeter):
    """A VISA instrument. It connects with its first reading, and again after a failure."""

    def __init__(self, resource: str, protocol: Protocol, unit: str, timeout_s: float) -> None:
        self.name = resource
        self.unit = unit
        self._resource = _resource_name(resource)
        self._protocol = protocol
        self._timeout_s = timeout_s
        self._instrument: Any = None
        super().__init__()

    def _measure(self) -> float:
        try:
            if self._instrument is None:
                self._connect()
            return self._protocol.number(self._ask(self._protocol.query))
        except BaseException as error:
            self._release()  # or a late reply would be taken for the next reading
            if _is_timeout(error):
                raise MeterError(
                    f"timed out after {self._timeout_s:g} s. Check the query, or allow it longer"
                ) from None
            if isinstance(error, OSError):
                raise MeterError(f"cannot be reached: {error.strerror or error}") from None
            raise

    def _connect(self) -> None:
        # PyVISA's own variable selects another back end, such as a vendor's for GPIB.
        manager = pyvisa.ResourceManager(os.environ.get("PYVISA_LIBRARY") or "@py")
        protocol = self._protocol
        timeout_ms = round(1000 * self._timeout_s)
        self._instrument = manager.open_resource(self._resource, open_timeout=timeout_ms)
        self._instrument.timeout = timeout_ms
        self._instrument.encoding = "latin-1"
        self._instrument.read_termination = "\n"
        self._instrument.write_termination = protocol.termination
        if self._resource.upper().startswith("ASRL"):
            for name, value in protocol.serial.items():
                # A pseudo-terminal or a serial server has no framing to set, and refuses.
                with suppress(Exception):
                    setattr(self._instrument, name, value)
        if protocol.opening:
            reply = self._ask(protocol.opening)
            if "ER" in reply:
                protocol.number(reply)  # raises the MeterError that explains the error code

    def _ask(self, query: str) -> str:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of a missing terminator
            return str(self._instrument.query(query))

    def _release(self) -> None:
        instrument = self._instrument
        self._instrument = None
        with suppress(Exception):
            instrument.close()
