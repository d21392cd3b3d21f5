"""Reads MAX25014's ADC: the four string currents and BSTMON."""

import math

from ...adapters.clock import Clock
from ...errors import DeviceError
from ...registers.table import Image
from ..base import Device
from ..faults import Watcher
from ..plan import Wait
from ..sampling import Sample, Sampler
from ..talk import Conversation, exchange, read_registers, reading, writing
from . import rules
from .faults import FAULT_REGISTERS, Max25014Watcher
from .scales import BSTMON_STEP_VOLTS, adc_step_ma, on_time
from .table import BSTMON, CHANNELS, CONVERT, ENA, IMODE, IOUTS, ISET, OPEN, PSEN

_SLOWEST_DIM_SECONDS = 1 / 90
_TIMEOUT_SECONDS = 0.1
_FULL_SCALE = 0xFF
# ISET comes first: only what is read after CONVERT has cleared belongs to this conversion.
_RESULTS = (ISET, IMODE, BSTMON, *IOUTS)


class Max25014Sampler(Sampler):
    def boost_gain(self, device: Device) -> float:
        return rules.boost_gain(device)

    def sample(self, device: Device, watcher: Watcher, clock: Clock) -> Conversation[Sample]:
        assert isinstance(watcher, Max25014Watcher)
        control = yield from self._start(device, watcher)
        started = clock.now()
        cycle = _SLOWEST_DIM_SECONDS if device.codes["dim_ext"] else on_time(device).period
        yield Wait(cycle * (2 if control & PSEN else 1))
        while (results := (yield from read_registers(device, _RESULTS)))[ISET] & CONVERT:
            if clock.now() - started > _TIMEOUT_SECONDS:
                if control & ENA:
                    raise DeviceError(_never_ends(results))
                return Sample(started, device.name, (None,) * 4, None, None, ("off",))
            yield Wait(cycle / 4)
        if results[ISET] != control:  # a reset in between leaves zeros that nobody measured
            return Sample(started, device.name, (None,) * 4, None, None, ("interrupted",))
        return self._decode(device, watcher, results, started)

    def _start(self, device: Device, watcher: Max25014Watcher) -> Conversation[int]:
        """CONVERT shares its register with ENA, so the write is built from a read made just before."""
        if not watcher.would_notice_a_reset:
            yield from watcher.poll(device, None)
        (control,) = yield from exchange(device, [reading(device, ISET)])
        control &= ~CONVERT
        batch = [writing(device, ISET, control | CONVERT), *(reading(device, r) for r in FAULT_REGISTERS)]
        has_reset = watcher.take(
            dict(zip(FAULT_REGISTERS, (yield from exchange(device, batch)), strict=True))
        )
        if has_reset and control & ENA:
            # The chip reset between that read and the write, which has enabled it at full duty.
            # Soft start takes 25 ms or more, so the strings are still dark.
            yield from exchange(device, [writing(device, ISET, control & ~ENA)])
        return control

    def _decode(self, device: Device, watcher: Watcher, results: Image, time: float) -> Sample:
        step = adc_step_ma(device.board_number("r_iref"))
        flags = sorted(fault.name for fault in watcher.active)
        currents: list[float | None] = []
        for n, register in zip(CHANNELS, IOUTS, strict=True):
            unused = device.codes[f"dis{n}"] or watcher.registers[OPEN] >> n - 1 & 1
            low_dim = results[IMODE] >> n + 3 & 1
            over = results[register] == _FULL_SCALE
            if not unused and (low_dim or over):
                flags.append(f"LoDIM{n}" if low_dim else f"IOUT{n}_OVER")
            currents.append(None if unused or low_dim or over else results[register] * step)
        bstmon = None if results[BSTMON] == _FULL_SCALE else results[BSTMON] * BSTMON_STEP_VOLTS
        if bstmon is None:
            flags.append("BSTMON_OVER")
        if not results[ISET] & ENA:
            flags.append("off")
        gain = rules.boost_gain(device)
        return Sample(
            time,
            device.name,
            tuple(currents),
            bstmon,
            None if bstmon is None or math.isnan(gain) else bstmon * gain,
            tuple(flags),
        )


def _never_ends(results: Image) -> str:
    cure = "Put a PWM signal on DIM, or turn dim_ext off" if results[IMODE] & 0x08 else "Check its faults"
    return (
        f"the conversion did not end within {_TIMEOUT_SECONDS * 1e3:g} ms, for want of dimming cycles. {cure}"
    )
