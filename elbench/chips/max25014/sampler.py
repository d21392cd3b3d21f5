"""Reads MAX25014's ADC: the four string currents and BSTMON."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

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
from .table import (
    BSTMON,
    CHANNELS,
    CONVERT,
    DIM_EXT,
    ENA,
    IMODE,
    IOUTS,
    ISET,
    OPEN,
    PSEN,
    TON_BYTES,
    TON_LSBS,
)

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
_SOFT_START_SECONDS = 0.075
_MOST_LOOKS = 12
# BSTMON has settled once it rises by less than this from one look to the next.
_SETTLED_VOLTS = 2.5 * BSTMON_STEP_VOLTS
# Only what is read after CONVERT has cleared belongs to this conversion, so ISET comes first. It comes
# last too, as the fresh read that the next conversion's write is built from.
_RESULTS = (ISET, BSTMON, *IOUTS, ISET)
# Most conversions end well before the worst case. The first look comes a little sooner after each one
# that had ended, and much later after one that had not, so that about one in twenty needs a second.
_SOONER = 0.005
_LATER = 0.1
_SOONEST = 0.3


@dataclass
class _Conversion:
    """A conversion that has been started, and what has happened to the chip since."""

    started: float
    #: ISET at its start, without CONVERT.
    control: int
    #: IMODE at its start.
    mode: int
    #: Whether an on-time changed while it ran, so a string that reads 0 may have been in low-dim mode.
    retimed: bool = False
    #: Whether something else changed while it ran, so its results mean nothing.
    overtaken: bool = False


class Max25014Sampler(Sampler):
    """Starts a MAX25014's conversions, waits for them, and decodes their results."""

    def __init__(self) -> None:
        #: When to look first, as a part of the longest that a conversion takes.
        self._first_look = 1.0
        self._running: _Conversion | None = None
        #: When ISET was last read.
        self._read_at = 0.0

    def sending(self, plan: Plan) -> None:
        if not self._running:
            return
        for step in chain.from_iterable(plan):
            if isinstance(step, Write) and step.register in (*TON_BYTES, TON_LSBS):
                self._running.retimed = True
            elif isinstance(step, Write | Pins):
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
            conversion = yield from self._start(device, watcher, clock, control)
            self._running = conversion
        try:
            iset_before, *values, iset_after = yield from self._collect(device, clock, conversion)
        finally:
            self._running = None
        if conversion.overtaken:
            return None
        if iset_before & CONVERT:
            if conversion.control & ENA:
                raise DeviceError(_timeout_message(conversion.mode))
            return empty_sample(conversion.started, device.name).with_status(SampleStatus(chip_off=True))
        if iset_before != conversion.control or iset_after != conversion.control:
            # A reset in between leaves zeros that nobody measured.
            return gap(conversion.started, device.name, Gap.INTERRUPTED)
        results = dict(zip((BSTMON, *IOUTS), values, strict=True))
        sample = self._decode(device, watcher, results, conversion)
        if more:
            self._running = yield from self._start(device, watcher, clock, iset_after)
        return sample

    def confirm_no_current(self, device: Device, watcher: Watcher, clock: Clock) -> Conversation[bool]:
        """Say whether the ADC shows that no current flows.

        FSEN may only just have started the converter, so it looks again until BSTMON stops rising.
        """
        assert isinstance(watcher, Max25014Watcher)
        volts_before: float | None = None
        resets_before = watcher.resets
        for _ in range(_MOST_LOOKS):
            sample = yield from self.sample(device, watcher, clock, more=False)
            if FSEN in watcher.active:
                return False
            if sample is None or not sample.status.chip_off:
                raise DeviceError("its settings changed while its current was being measured")
            if sample.bstmon_v is None:
                return False
            settled = volts_before is not None and sample.bstmon_v < volts_before + _SETTLED_VOLTS
            if settled and watcher.resets == resets_before:
                return any(current is not None for current in sample.currents_ma)
            volts_before = sample.bstmon_v
            resets_before = watcher.resets
            yield Wait(_SOFT_START_SECONDS)
        return False

    def _read(self, device: Device, clock: Clock, registers: Sequence[int]) -> Conversation[list[int]]:
        self._read_at = clock.now()
        return (yield from exchange(device, [reading(device, register) for register in registers]))

    def _start(
        self, device: Device, watcher: Max25014Watcher, clock: Clock, control: int
    ) -> Conversation[_Conversion]:
        """Start a conversion, and read the faults and IMODE in the same batch.

        CONVERT shares its register with ENA, so `control`, which is ISET's contents, has to come from
        the batch just before.
        """
        if clock.now() - self._read_at > _FRESH_SECONDS:
            (control,) = yield from self._read(device, clock, [ISET])
        control &= ~CONVERT
        reads = [reading(device, register) for register in (*FAULT_REGISTERS, IMODE)]
        *faults, mode = yield from exchange(device, [writing(device, ISET, control | CONVERT), *reads])
        has_reset = watcher.take(dict(zip(FAULT_REGISTERS, faults, strict=True)))
        if has_reset and control & ENA:
            # The chip reset between that read and the write, which has enabled it at full duty.
            # Soft start takes 25 ms or more, so the strings are still dark.
            yield from exchange(device, [writing(device, ISET, control & ~ENA)])
        return _Conversion(clock.now(), control, mode)

    def _collect(self, device: Device, clock: Clock, conversion: _Conversion) -> Conversation[list[int]]:
        """Return the _RESULTS once the conversion has ended, was overtaken by a change, or is given up."""
        cycle = _SLOWEST_DIM_SECONDS if device.codes["dim_ext"] else on_time(device).period
        longest = cycle * (2 if conversion.control & PSEN else 1)
        yield Wait(conversion.started + longest * self._first_look - clock.now())
        results = yield from self._read(device, clock, _RESULTS)
        if results[0] & CONVERT:
            self._first_look = min(self._first_look + _LATER, 1.0)
        else:
            self._first_look = max(self._first_look - _SOONER, _SOONEST)
        # The time of the read counts: a process that stalls after it has not seen the ADC hang.
        while (
            results[0] & CONVERT
            and not conversion.overtaken
            and self._read_at - conversion.started <= _TIMEOUT_SECONDS
        ):
            seconds_left = conversion.started + longest - clock.now()
            yield Wait(seconds_left if seconds_left > 0 else cycle / 4)
            results = yield from self._read(device, clock, _RESULTS)
        return results

    def _decode(
        self, device: Device, watcher: Max25014Watcher, results: Image, conversion: _Conversion
    ) -> Sample:
        """Turn the result registers into a sample, and tell the watcher if current flows without ENA."""
        step_ma = adc_step_ma(device.board_number("r_iref"))
        codes = {n: results[register] for n, register in zip(CHANNELS, IOUTS, strict=True)}
        flowing = [n for n in CHANNELS if codes[n] * step_ma > _FLOWING_MA]
        enabled = conversion.control & ENA
        watcher.measured(forced_on=bool(flowing) and not enabled)
        flagged = rules.flagged_low_dim(conversion.mode)
        low_dim = []
        over_range = []
        currents: dict[int, float] = {}
        for string, code in codes.items():
            # What is not measured reads 0, so a current counts whatever the settings say of its string.
            if string not in flowing and _is_disabled_or_open(device, watcher, string):
                continue
            if string not in flowing and string in flagged:
                low_dim.append(string)
            elif code == _FULL_SCALE:
                over_range.append(string)
            elif code or not conversion.retimed:
                currents[string] = code * step_ma
        bstmon = None if results[BSTMON] == _FULL_SCALE else results[BSTMON] * BSTMON_STEP_VOLTS
        gain = rules.boost_gain(device)
        vboost = None if bstmon is None or math.isnan(gain) else bstmon * gain
        status = SampleStatus(
            faults=tuple(sorted(fault.name for fault in watcher.active)),
            low_dim=tuple(low_dim),
            over_range=tuple(over_range),
            bstmon_over_range=bstmon is None,
            chip_off=not enabled and not flowing,
        )
        currents_ma = tuple(currents.get(n) for n in CHANNELS)
        return Sample(conversion.started, device.name, currents_ma, bstmon, vboost).with_status(status)


def _is_disabled_or_open(device: Device, watcher: Watcher, string: int) -> bool:
    return bool(device.codes[f"dis{string}"] or watcher.registers[OPEN] & (1 << (string - 1)))


def _timeout_message(mode: int) -> str:
    cure = "Put a PWM signal on DIM, or turn dim_ext off" if mode & DIM_EXT else "Check its faults"
    return f"the ADC timed out after {_TIMEOUT_SECONDS * 1e3:g} ms: a conversion needs dimming cycles. {cure}"
