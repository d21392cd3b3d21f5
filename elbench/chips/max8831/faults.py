"""MAX8831's faults. Reading its status turns a broken string on again, so it is read only for cause."""

from collections.abc import Sequence
from dataclasses import replace

from ...adapters.base import Operation
from ...devices.driver.chip import Device
from ...devices.driver.conversation import cause, exchange, reading, writing
from ...devices.driver.faults import Fault, Recovery, Watcher
from ...devices.driver.steps import Conversation
from ...errors import DeviceError
from ...registers.table import Codes, Image
from .table import BLINKERS, CHANNELS, ON_OFF, STAT1, STAT2, TABLE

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
    return TABLE.encode(codes)[ON_OFF]


class Max8831Watcher(Watcher):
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
            self._expected = {**self._expected, **{f"led{n}_enable": 0 for n in CHANNELS}}
        super().seen(device, registers)

    @property
    def has_unread_fault(self) -> bool:
        return bool(self._dropped)

    def written(self, device: Device) -> None:
        super().written(device)
        # Turning a string on is the retry. If it is still broken, its bit drops again.
        enables = _enables(device.codes)
        self._relit &= ~enables
        retried = [n for n in CHANNELS if enables >> n - 1 & 1]
        cleared = {faults[n] for n in retried for faults in (_STRING_FAULTS, _UNEXPLAINED)}
        self.retried |= self.active & {*cleared, *(_CHIP_FAULTS.values() if retried else ())}
        self.active -= self.retried

    def overheard(self, register: int, value: int) -> None:
        if register == STAT2:
            latched = [fault for bit, fault in _CHIP_FAULTS.items() if value & bit]
            self.events += [_earlier(fault) for fault in latched if fault not in self.active]

    def unexplained(self, device: Device, settings: Sequence[str]) -> Conversation[Sequence[str]]:
        yield from self.poll(device, None)
        if stopped := [fault for fault in _CHIP_FAULTS.values() if fault in self.active]:
            raise DeviceError(f"{stopped[0].name}: {stopped[0].meaning}")
        broken = [f"led{n}_enable" for n in CHANNELS if _STRING_FAULTS[n] in self.active]
        return [name for name in settings if name not in broken]

    def poll(self, device: Device, wanted: Codes | None) -> Conversation[None]:
        enables = _enables(device.codes)
        missing = self._dropped | (_enables(wanted) & ~enables if wanted else 0)
        if self._dropped or wanted:
            yield from self._read_status(device, enables & ~self._relit, expecting=bool(missing))
        if self._relit:
            yield from self._keep_off(device)

    def _read_status(self, device: Device, enables: int, *, expecting: bool) -> Conversation[None]:
        batch: list[Operation] = [reading(device, STAT1), reading(device, STAT2)]
        if expecting:  # off again within the same batch, long before the string has ramped up
            batch.insert(1, writing(device, ON_OFF, enables))
        replies = yield batch
        stat1, stat2 = (reply.data[0] if reply.data else 0 for reply in (replies[0], replies[-1]))
        self.registers = {STAT1: stat1, STAT2: stat2}
        self._status_read |= not replies[0].error
        # A fault clears the enable bit. So a string that was on has been retried since, and works.
        history, stat1 = stat1 & enables, stat1 & ~enables
        self.events += [_earlier(_STRING_FAULTS[n]) for n in CHANNELS if history >> n - 1 & 1]
        found = {_STRING_FAULTS[n] for n in CHANNELS if stat1 >> n - 1 & 1}
        found |= {fault for bit, fault in _CHIP_FAULTS.items() if stat2 & bit}
        failed = next((reply for reply in replies if reply.error), None)
        if not stat2 and self.reset_fault not in self.active:
            found |= {_UNEXPLAINED[n] for n in CHANNELS if (self._dropped & ~stat1) >> n - 1 & 1}
        self.active |= found
        self._relit |= stat1 | (0x1F & ~enables if failed else 0) | (enables if stat2 else 0)
        self._dropped = 0
        if failed:
            raise DeviceError(cause(device, failed))

    def _keep_off(self, device: Device) -> Conversation[None]:
        (enables,) = yield from exchange(device, [reading(device, ON_OFF)])
        if enables & self._relit:
            safe = enables & ~self._relit
            yield from exchange(device, [writing(device, ON_OFF, safe)])
        if self._expected is not None:
            off = {f"led{n}_enable": 0 for n in CHANNELS if self._relit >> n - 1 & 1}
            self._expected = {**self._expected, **off}
        self._relit = 0

    def blind_spots(self, device: Device) -> Sequence[str]:
        on = [n for n in CHANNELS if device.codes[f"led{n}_enable"]]
        external = [f"LED{n}" for n in BLINKERS if n in on and device.codes[f"led{n}_supply"]]
        off = [f"LED{n}" for n in CHANNELS if n not in on]
        spots = [f"shorts on {', '.join(external)}, on an external supply"] if external else []
        if not self._status_read:
            spots.append("a fault that was latched before connecting, until you inspect the faults")
        return spots + ([f"faults on {', '.join(off)}, while off"] if off else [])
