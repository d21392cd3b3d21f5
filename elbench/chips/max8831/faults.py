"""MAX8831's faults. Reading its status turns a broken string on again, so it is read only for cause."""

from collections.abc import Sequence
from dataclasses import replace

from ...adapters.base import Operation, Reply
from ...devices.driver.chip import Device
from ...devices.driver.conversation import cause, exchange, reading, writing
from ...devices.driver.faults import Fault, Recovery, Watcher
from ...devices.driver.steps import Conversation
from ...errors import DeviceError
from ...registers.table import Codes, Image
from .table import ALL_STRINGS, BLINKERS, CHANNELS, ON_OFF, STAT1, STAT2, TABLE

#: The faults that STAT1 reports, by string.
_STRING_FAULTS = {
    n: Fault(
        f"LED{n}_FAULT",
        f"String {n} open or shorted",
        f"String {n} is open or shorted, and has been turned off",
        "A broken LED or wire, or the string's pin shorted to its supply",
        "Repair the string, then turn it on again",
        Recovery.REWRITE,
        channel=n,
    )
    for n in CHANNELS
}
#: The faults that STAT2 reports, by bit.
_CHIP_FAULTS = {
    0x01: Fault(
        "OVP",
        "Boost overvoltage",
        "The boost output passed 28 V, and all strings have been turned off",
        "An open string, which may show only like this, or too many LEDs in series",
        "Check every string that was on, then turn them on again",
        Recovery.REWRITE,
    ),
    0x02: Fault(
        "TSD",
        "Thermal shutdown",
        "The die passed 160 °C, and all strings have been turned off",
        "Too much current, or strings of very different voltage",
        "Let it cool and lower the load, then turn the strings on again",
        Recovery.REWRITE,
    ),
    0x04: Fault(
        "OSDD",
        "Open diode",
        "The boost converter's Schottky diode is open, and all strings have been turned off",
        "The diode or the inductor is missing, reversed or badly soldered",
        "Repair it, then turn the strings on again",
        Recovery.REWRITE,
    ),
}
#: The faults for an enable bit that dropped with no status to explain it, by string.
_UNEXPLAINED = {
    n: Fault(
        f"LED{n}_EN",
        f"String {n} turned off",
        f"String {n} turned itself off, and the status does not say why",
        "A fault whose status was lost on the bus or read by another program",
        "Check the string, then turn it on again",
        Recovery.REWRITE,
        channel=n,
    )
    for n in CHANNELS
}


def _earlier(fault: Fault) -> Fault:
    """Return the notice for a fault that was still latched, but is over."""
    meaning = f"Latched earlier, and over now: {fault.title[0].lower()}{fault.title[1:]}"
    return replace(
        fault,
        title=f"{fault.title}, earlier",
        meaning=meaning,
        remedy="None needed, unless it comes back",
        recovery=Recovery.NONE,
        notice=True,
    )


def _enables(codes: Codes) -> int:
    """Return the enable bits, as the ON_OFF register holds them."""
    return TABLE.encode(codes)[ON_OFF]


def _strings_in(bits: int) -> list[int]:
    """Return the strings whose bits are set, in a byte that is laid out like ON_OFF and STAT1."""
    return [n for n in CHANNELS if bits & (1 << (n - 1))]


def _chip_faults_in(stat2: int) -> list[Fault]:
    return [fault for bit, fault in _CHIP_FAULTS.items() if stat2 & bit]


def _with_strings_off(codes: Codes, strings: Sequence[int]) -> Codes:
    return {**codes, **{f"led{n}_enable": 0 for n in strings}}


def _byte_or_zero(reply: Reply) -> int:
    return reply.data[0] if reply.data else 0


class Max8831Watcher(Watcher):
    """Notices an enable bit that the chip has cleared, reads why, and keeps that string off."""

    def __init__(self) -> None:
        super().__init__()
        #: Enable bits that the chip cleared, whose reason has not been read yet.
        self._dropped = 0
        #: Strings that a status read may have lit, and that are not confirmed off again.
        self._relit = 0
        self._status_read = False

    def seen(self, device: Device, registers: Image) -> None:
        if self._expected is not None:
            if ON_OFF not in self._in_doubt:
                self._dropped |= _enables(self._expected) & ~registers[ON_OFF]
            # Enable bits that drop are no sign of a reset; the status will tell.
            self._expected = _with_strings_off(self._expected, CHANNELS)
        super().seen(device, registers)

    @property
    def has_unread_fault(self) -> bool:
        return bool(self._dropped)

    def written(self, device: Device) -> None:
        super().written(device)
        # Turning a string on is the retry. If it is still broken, its bit drops again.
        enables = _enables(device.codes)
        self._relit &= ~enables
        cleared: set[Fault] = set()
        for string in _strings_in(enables):
            cleared |= {_STRING_FAULTS[string], _UNEXPLAINED[string], *_CHIP_FAULTS.values()}
        self.retried |= self.active & cleared
        self.active -= self.retried

    @property
    def may_hide_an_earlier_fault(self) -> bool:
        return not self._status_read

    def kept_off(self, retried_channel: int | None = None) -> Codes:
        broken = {each.channel for each in self.active if each.channel not in (None, retried_channel)}
        return {f"led{string}_enable": 0 for string in broken}

    def overheard(self, register: int, value: int) -> None:
        if register == STAT2:
            self.events += [_earlier(fault) for fault in _chip_faults_in(value) if fault not in self.active]

    def unexplained(self, device: Device, settings: Sequence[str]) -> Conversation[Sequence[str]]:
        yield from self.poll(device, None)
        for fault in _CHIP_FAULTS.values():
            if fault in self.active:
                raise DeviceError(f"{fault.name}: {fault.meaning}")
        broken = [f"led{n}_enable" for n in CHANNELS if _STRING_FAULTS[n] in self.active]
        return [name for name in settings if name not in broken]

    def poll(self, device: Device, wanted: Codes | None) -> Conversation[None]:
        enables = _enables(device.codes)
        missing = self._dropped
        if wanted:
            missing |= _enables(wanted) & ~enables
        if self._dropped or wanted:
            yield from self._read_status(device, enables & ~self._relit, expecting_fault=bool(missing))
        if self._relit:
            yield from self._keep_off(device)

    def _read_status(self, device: Device, enables: int, *, expecting_fault: bool) -> Conversation[None]:
        """Read STAT1 and STAT2, record their faults, and note which strings that may have lit.

        `enables` has the strings that are to stay on.
        """
        batch: list[Operation] = [reading(device, STAT1)]
        if expecting_fault:  # off again within the same batch, long before the string has ramped up
            batch.append(writing(device, ON_OFF, enables))
        batch.append(reading(device, STAT2))
        replies = yield batch
        stat1 = _byte_or_zero(replies[0])
        stat2 = _byte_or_zero(replies[-1])
        self.registers = {STAT1: stat1, STAT2: stat2}
        if not replies[0].error:
            self._status_read = True
        # A fault clears the enable bit. So a string that was on has been retried since, and works.
        self.events += [_earlier(_STRING_FAULTS[n]) for n in _strings_in(stat1 & enables)]
        broken = stat1 & ~enables
        self._record_faults(broken, stat2)
        self._relit |= broken
        if stat2:
            self._relit |= enables
        for reply in replies:
            if reply.error:
                self._relit |= ALL_STRINGS & ~enables
                raise DeviceError(cause(device, reply))

    def _record_faults(self, broken: int, stat2: int) -> None:
        """Make the status's faults active, and one for each dropped enable bit that nothing explains."""
        found = {_STRING_FAULTS[n] for n in _strings_in(broken)}
        found.update(_chip_faults_in(stat2))
        if not stat2 and self.reset_fault not in self.active:
            found.update(_UNEXPLAINED[n] for n in _strings_in(self._dropped & ~broken))
        self.active |= found
        self._dropped = 0

    def _keep_off(self, device: Device) -> Conversation[None]:
        """Turn off the strings that a status read has lit, starting from a fresh read of the enable bits."""
        (enables,) = yield from exchange(device, [reading(device, ON_OFF)])
        if enables & self._relit:
            safe = enables & ~self._relit
            yield from exchange(device, [writing(device, ON_OFF, safe)])
        if self._expected is not None:
            self._expected = _with_strings_off(self._expected, _strings_in(self._relit))
        self._relit = 0

    def blind_spots(self, device: Device) -> Sequence[str]:
        on = [n for n in CHANNELS if device.codes[f"led{n}_enable"]]
        external = [f"LED{n}" for n in BLINKERS if n in on and device.codes[f"led{n}_supply"]]
        off = [f"LED{n}" for n in CHANNELS if n not in on]
        spots = []
        if external:
            spots.append(f"shorts on {', '.join(external)}, on an external supply")
        if not self._status_read:
            spots.append("a fault that was latched before connecting, until you inspect the faults")
        if off:
            spots.append(f"faults on {', '.join(off)}, while off")
        return spots
