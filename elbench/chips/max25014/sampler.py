"""Reads MAX25014's ADC: the four string currents and BSTMON."""

import math
from dataclasses import dataclass

from ...adapters.clock import Clock
from ...errors import DeviceError
from ...registers.table import Image
from ..base import Device
from ..faults import Watcher
from ..plan import Pins, Plan, Wait, Write
from ..sampling import Drive, Sample, Sampler, gap
from ..talk import Conversation, exchange, reading, writing
from . import rules
from .faults import FAULT_REGISTERS, Max25014Watcher
from .scales import BSTMON_STEP_VOLTS, adc_step_ma, on_time
from .table import BSTMON, CHANNELS, CONVERT, ENA, IMODE, IOUTS, ISET, OPEN, PSEN, TON_BYTES, TON_LSBS

_SLOWEST_DIM_SECONDS = 1 / 90
_TIMEOUT_SECONDS = 0.1
# A conversion that was started ahead and then left for this long no longer tells how things are now.
_STALE_SECONDS = 0.05
_FULL_SCALE = 0xFF
# Only what is read after CONVERT has cleared belongs to this conversion, so ISET comes first. It comes
# last too, as the fresh read that the next conversion's write is built from.
_RESULTS = (ISET, BSTMON, *IOUTS, ISET)
# Most conversions end well before the worst case. The first look comes a little sooner after each one
# that had ended, and much later after one that had not, so that about one in twenty needs a second.
_SOONER, _LATER, _SOONEST = 0.005, 0.1, 0.3


@dataclass
class _Conversion:
    started: float
    #: ISET and IMODE at its start.
    control: int
    mode: int
    #: An on-time changed while it ran, so a string that reads 0 may have been in low-dim mode.
    retimed: bool = False
    #: Something else changed while it ran, so its results mean nothing.
    overtaken: bool = False


class Max25014Sampler(Sampler):
    def __init__(self) -> None:
        #: When to look first, as a part of the longest that a conversion takes.
        self._patience = 1.0
        self._running: _Conversion | None = None

    def sending(self, plan: Plan) -> None:
        for step in (step for stage in plan for step in stage):
            if self._running and isinstance(step, Write) and step.register in (*TON_BYTES, TON_LSBS):
                self._running.retimed = True
            elif self._running and isinstance(step, Write | Pins):
                self._running.overtaken = True

    def boost_gain(self, device: Device) -> float:
        return rules.boost_gain(device)

    def drives(self, device: Device) -> list[Drive]:
        return [rules.drive(device, n) if device.codes["enable"] else Drive(0.0, 0.0) for n in CHANNELS]

    def sample(
        self, device: Device, watcher: Watcher, clock: Clock, more: bool
    ) -> Conversation[Sample | None]:
        assert isinstance(watcher, Max25014Watcher)
        conversion = self._running if more else None
        if not conversion or conversion.overtaken or clock.now() - conversion.started > _STALE_SECONDS:
            if not watcher.would_notice_a_reset:
                yield from watcher.poll(device, None)
            (control,) = yield from exchange(device, [reading(device, ISET)])
            conversion = self._running = yield from _start(device, watcher, clock, control & ~CONVERT)
        try:
            status, *values, last = yield from self._collect(device, clock, conversion)
        finally:
            self._running = None
        if conversion.overtaken:
            return None
        if status & CONVERT:
            if conversion.control & ENA:
                raise DeviceError(_never_ends(conversion.mode))
            return gap(conversion.started, device.name, "off")
        if not status == last == conversion.control:  # a reset in between leaves zeros that nobody measured
            return gap(conversion.started, device.name, "interrupted")
        results = dict(zip((BSTMON, *IOUTS), values, strict=True))
        sample = self._decode(device, watcher, results, conversion)
        if more:
            self._running = yield from _start(device, watcher, clock, last)
        return sample

    def _collect(self, device: Device, clock: Clock, conversion: _Conversion) -> Conversation[list[int]]:
        """The results, once the conversion has ended, was overtaken by a change, or is given up."""
        cycle = _SLOWEST_DIM_SECONDS if device.codes["dim_ext"] else on_time(device).period
        longest = cycle * (2 if conversion.control & PSEN else 1)
        reads = [reading(device, register) for register in _RESULTS]
        yield Wait(conversion.started + longest * self._patience - clock.now())
        results = yield from exchange(device, reads)
        self._patience = min(
            max(self._patience + (_LATER if results[0] & CONVERT else -_SOONER), _SOONEST), 1.0
        )
        while (
            results[0] & CONVERT
            and not conversion.overtaken
            and clock.now() - conversion.started <= _TIMEOUT_SECONDS
        ):
            yield Wait(max(conversion.started + longest - clock.now(), 0) or cycle / 4)
            results = yield from exchange(device, reads)
        return results

    def _decode(self, device: Device, watcher: Watcher, results: Image, conversion: _Conversion) -> Sample:
        step = adc_step_ma(device.board_number("r_iref"))
        flags = sorted(fault.name for fault in watcher.active)
        currents: list[float | None] = []
        for n, register in zip(CHANNELS, IOUTS, strict=True):
            unused = device.codes[f"dis{n}"] or watcher.registers[OPEN] >> n - 1 & 1
            low_dim = conversion.mode >> n + 3 & 1
            over = results[register] == _FULL_SCALE
            if not unused and (low_dim or over):
                flags.append(f"LoDIM{n}" if low_dim else f"IOUT{n}_OVER")
            doubtful = conversion.retimed and not results[register]
            currents.append(None if unused or low_dim or over or doubtful else results[register] * step)
        bstmon = None if results[BSTMON] == _FULL_SCALE else results[BSTMON] * BSTMON_STEP_VOLTS
        if bstmon is None:
            flags.append("BSTMON_OVER")
        if not conversion.control & ENA:
            flags.append("off")
        gain = rules.boost_gain(device)
        return Sample(
            conversion.started,
            device.name,
            tuple(currents),
            bstmon,
            None if bstmon is None or math.isnan(gain) else bstmon * gain,
            tuple(flags),
        )


def _start(device: Device, watcher: Max25014Watcher, clock: Clock, control: int) -> Conversation[_Conversion]:
    """CONVERT shares its register with ENA, so `control` has to come from the batch just before."""
    reads = [reading(device, register) for register in (*FAULT_REGISTERS, IMODE)]
    *faults, mode = yield from exchange(device, [writing(device, ISET, control | CONVERT), *reads])
    if watcher.take(dict(zip(FAULT_REGISTERS, faults, strict=True))) and control & ENA:
        # The chip reset between that read and the write, which has enabled it at full duty.
        # Soft start takes 25 ms or more, so the strings are still dark.
        yield from exchange(device, [writing(device, ISET, control & ~ENA)])
    return _Conversion(clock.now(), control, mode)


def _never_ends(mode: int) -> str:
    cure = "Put a PWM signal on DIM, or turn dim_ext off" if mode & 0x08 else "Check its faults"
    return (
        f"the conversion did not end within {_TIMEOUT_SECONDS * 1e3:g} ms, for want of dimming cycles. {cure}"
    )
