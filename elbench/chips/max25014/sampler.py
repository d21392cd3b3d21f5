"""Reads MAX25014's ADC: the four string currents and BSTMON."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...adapters.clock import Clock
from ...devices.driver.chip import Device
from ...devices.driver.conversation import exchange, reading, writing
from ...devices.driver.faults import Watcher
from ...devices.driver.sample_status import Gap, SampleStatus
from ...devices.driver.sampling import Sample, Sampler, empty_sample, gap
from ...devices.driver.steps import Conversation, Pins, Plan, Wait, Write
from ...errors import DeviceError
from ...registers.table import Image
from . import rules
from .faults import FAULT_REGISTERS, FSEN, Max25014Watcher
from .scales import BSTMON_STEP_VOLTS, adc_step_ma, on_time
from .table import BSTMON, CHANNELS, CONVERT, ENA, IMODE, IOUTS, ISET, OPEN, PSEN, TON_BYTES, TON_LSBS

_SLOWEST_DIM_SECONDS = 1 / 90
_TIMEOUT_SECONDS = 0.1
# A conversion that was started ahead and then left for this long no longer tells how things are now.
_STALE_SECONDS = 0.05
# A read this old, as after the process was suspended, is no base for a write: another program may have
# written.
_FRESH_SECONDS = 0.025
_FULL_SCALE = 0xFF
# Above the ADC's error of 8 mA, and below the 25 mA that FSEN gives at the least (Table 1).
_FLOWING_MA = 10
# Soft start's fixed part takes 56 ms at most. After it BSTMON rises until the strings conduct (Equation 3).
_SOFT_START_SECONDS, _MOST_LOOKS = 0.075, 12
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
        self._read_at = 0.0

    def sending(self, plan: Plan) -> None:
        for step in (step for stage in plan for step in stage):
            if self._running and isinstance(step, Write) and step.register in (*TON_BYTES, TON_LSBS):
                self._running.retimed = True
            elif self._running and isinstance(step, Write | Pins):
                self._running.overtaken = True

    def sample(
        self, device: Device, watcher: Watcher, clock: Clock, more: bool
    ) -> Conversation[Sample | None]:
        assert isinstance(watcher, Max25014Watcher)
        conversion = self._running if more else None
        if not conversion or conversion.overtaken or clock.now() - conversion.started > _STALE_SECONDS:
            if not watcher.would_notice_a_reset:
                yield from watcher.poll(device, None)
            (control,) = yield from self._read(device, clock, [ISET])
            conversion = self._running = yield from self._start(device, watcher, clock, control)
        try:
            status, *values, last = yield from self._collect(device, clock, conversion)
        finally:
            self._running = None
        if conversion.overtaken:
            return None
        if status & CONVERT:
            if conversion.control & ENA:
                raise DeviceError(_never_ends(conversion.mode))
            return empty_sample(conversion.started, device.name).with_status(SampleStatus(chip_off=True))
        if not status == last == conversion.control:  # a reset in between leaves zeros that nobody measured
            return gap(conversion.started, device.name, Gap.INTERRUPTED)
        results = dict(zip((BSTMON, *IOUTS), values, strict=True))
        sample = self._decode(device, watcher, results, conversion)
        if more:
            self._running = yield from self._start(device, watcher, clock, last)
        return sample

    def confirm_no_current(self, device: Device, watcher: Watcher, clock: Clock) -> Conversation[bool]:
        """FSEN may only just have started the converter, so it looks again until BSTMON stops rising."""
        assert isinstance(watcher, Max25014Watcher)
        before: tuple[float, int] | None = None
        for _ in range(_MOST_LOOKS):
            sample = yield from self.sample(device, watcher, clock, more=False)
            if FSEN in watcher.active:
                break
            if sample is None or not sample.status.chip_off:
                raise DeviceError("its settings changed while its current was being measured")
            if sample.bstmon_v is None:
                return False
            if (
                before
                and sample.bstmon_v < before[0] + 2.5 * BSTMON_STEP_VOLTS
                and watcher.resets == before[1]
            ):
                return any(current is not None for current in sample.currents_ma)
            before = (sample.bstmon_v, watcher.resets)
            yield Wait(_SOFT_START_SECONDS)
        return False

    def _read(self, device: Device, clock: Clock, registers: Sequence[int]) -> Conversation[list[int]]:
        self._read_at = clock.now()
        return (yield from exchange(device, [reading(device, register) for register in registers]))

    def _start(
        self, device: Device, watcher: Max25014Watcher, clock: Clock, control: int
    ) -> Conversation[_Conversion]:
        """CONVERT shares its register with ENA, so `control` has to come from the batch just before."""
        if clock.now() - self._read_at > _FRESH_SECONDS:
            (control,) = yield from self._read(device, clock, [ISET])
        control &= ~CONVERT
        reads = [reading(device, register) for register in (*FAULT_REGISTERS, IMODE)]
        *faults, mode = yield from exchange(device, [writing(device, ISET, control | CONVERT), *reads])
        if watcher.take(dict(zip(FAULT_REGISTERS, faults, strict=True))) and control & ENA:
            # The chip reset between that read and the write, which has enabled it at full duty.
            # Soft start takes 25 ms or more, so the strings are still dark.
            yield from exchange(device, [writing(device, ISET, control & ~ENA)])
        return _Conversion(clock.now(), control, mode)

    def _collect(self, device: Device, clock: Clock, conversion: _Conversion) -> Conversation[list[int]]:
        """The results, once the conversion has ended, was overtaken by a change, or is given up."""
        cycle = _SLOWEST_DIM_SECONDS if device.codes["dim_ext"] else on_time(device).period
        longest = cycle * (2 if conversion.control & PSEN else 1)
        yield Wait(conversion.started + longest * self._patience - clock.now())
        results = yield from self._read(device, clock, _RESULTS)
        self._patience = min(
            max(self._patience + (_LATER if results[0] & CONVERT else -_SOONER), _SOONEST), 1.0
        )
        # The time of the read counts: a process that stalls after it has not seen the ADC hang.
        while (
            results[0] & CONVERT
            and not conversion.overtaken
            and self._read_at - conversion.started <= _TIMEOUT_SECONDS
        ):
            yield Wait(max(conversion.started + longest - clock.now(), 0) or cycle / 4)
            results = yield from self._read(device, clock, _RESULTS)
        return results

    def _decode(
        self, device: Device, watcher: Max25014Watcher, results: Image, conversion: _Conversion
    ) -> Sample:
        step = adc_step_ma(device.board_number("r_iref"))
        flowing = [n for n, at in zip(CHANNELS, IOUTS, strict=True) if results[at] * step > _FLOWING_MA]
        watcher.measured(forced_on=bool(flowing) and not conversion.control & ENA)
        low_dim_strings = []
        over_range_strings = []
        currents: list[float | None] = []
        for n, register in zip(CHANNELS, IOUTS, strict=True):
            # What is not measured reads 0, so a current counts whatever the settings say of its string.
            unused = n not in flowing and (device.codes[f"dis{n}"] or watcher.registers[OPEN] >> n - 1 & 1)
            low_dim = n not in flowing and conversion.mode >> n + 3 & 1
            over = results[register] == _FULL_SCALE
            if low_dim and not unused:
                low_dim_strings.append(n)
            elif over and not unused:
                over_range_strings.append(n)
            doubtful = conversion.retimed and not results[register]
            currents.append(None if unused or low_dim or over or doubtful else results[register] * step)
        bstmon = None if results[BSTMON] == _FULL_SCALE else results[BSTMON] * BSTMON_STEP_VOLTS
        status = SampleStatus(
            faults=tuple(sorted(fault.name for fault in watcher.active)),
            low_dim=tuple(low_dim_strings),
            over_range=tuple(over_range_strings),
            bstmon_over_range=bstmon is None,
            chip_off=not conversion.control & ENA and not flowing,
        )
        gain = rules.boost_gain(device)
        return Sample(
            conversion.started,
            device.name,
            tuple(currents),
            bstmon,
            None if bstmon is None or math.isnan(gain) else bstmon * gain,
        ).with_status(status)


def _never_ends(mode: int) -> str:
    cure = "Put a PWM signal on DIM, or turn dim_ext off" if mode & 0x08 else "Check its faults"
    return f"the ADC timed out after {_TIMEOUT_SECONDS * 1e3:g} ms: a conversion needs dimming cycles. {cure}"
