"""A simulated MAX8831."""

import math
from typing import ClassVar

from ...devices.driver.register_model import RegisterModel

# Registers and bits are stated here again, so that a mistake in table.py cannot hide in both.
_ON_OFF = 0x00
_RAMPS = range(0x03, 0x08)
_CURRENTS = range(0x0B, 0x10)
#: The blink registers of LED3 to LED5, by the string's index.
_BLINKS = {2: 0x17, 3: 0x18, 4: 0x19}
_BOOST_CNTL = 0x1D
_STAT1 = 0x2D
_STAT2 = 0x2E
_CHIP_ID1 = 0x39
_CHIP_ID2 = 0x3A

_BLINK_EN = 0x40
#: The bit of _STAT2 that each injected fault sets.
_STAT2_BITS = {"overvoltage": 0x01, "overtemperature": 0x02, "open diode": 0x04}

#: The bits that a write can change, by register.
_WRITABLE = (
    {_ON_OFF: 0x1F, _BOOST_CNTL: 0x1C}
    | dict.fromkeys(_RAMPS, 0x3F)
    | dict.fromkeys(_CURRENTS[:2], 0x7F)
    | dict.fromkeys(_CURRENTS[2:], 0x1F)
    | dict.fromkeys(_BLINKS.values(), 0x5B)
)
#: The number of steps on each string's current table.
_FULL_SCALE_STEPS = (128, 128, 32, 32, 32)
_DEBOUNCE_SECONDS = 0.016


class Max8831Model(RegisterModel):
    """A simulated MAX8831, with a string of LEDs on each output.

    A string's brightness is kept as its step on the current table, counted from 1; 0 is dark.
    A string's `channel` counts from 1, and its `index` from 0.
    """

    injectable: ClassVar = {"open": 5, "short": 5} | dict.fromkeys(_STAT2_BITS, 0)

    def power_on(self) -> None:
        self.registers = dict.fromkeys((*_WRITABLE, _STAT1, _STAT2), 0) | {_CHIP_ID1: 0x07, _CHIP_ID2: 0x0B}
        self._steps = [0.0] * 5
        self._on_since = [0.0] * 5
        self._time = self.clock.now()
        #: How often each string has been turned on, by a write or by a status read.
        self.starts = [0] * 5

    def store(self, register: int, value: int) -> None:
        if register == _ON_OFF:
            # A fault in STAT2 forbids a restart until it has been read.
            self._enable(0 if self.registers[_STAT2] else value & _WRITABLE[_ON_OFF])
        elif register in _WRITABLE:
            self.registers[register] = value & _WRITABLE[register]

    def load(self, register: int) -> int:
        value = super().load(register)
        if register in (_STAT1, _STAT2):
            self.registers[register] = 0
        if register == _STAT1 and not self.registers[_STAT2]:
            self._enable(self.registers[_ON_OFF] | value)  # the read turns the faulted strings on again
        return value

    def step(self, channel: int) -> float:
        """Return the step of its current table that a string has now reached."""
        self.advance()
        return self._steps[channel - 1]

    def lit(self) -> set[str]:
        self.advance()
        return {f"LED{index + 1}" for index in range(5) if self._is_on(index)}

    def glow(self) -> dict[str, float]:
        currents = {n: self._relative_current(n) for n in range(1, 6)}
        return {f"LED{n}": 300 * current * (1 - 0.15 * current) for n, current in currents.items()}

    def _relative_current(self, channel: int) -> float:
        """Return a string's current, as a part of LED1's full scale.

        The current tables rise about as the step to the power of 1.3, and of 1.6 for LED3 to LED5.
        """
        if channel < 3:
            return math.pow(self.step(channel) / 128, 1.3)
        return 0.2 * math.pow(self.step(channel) / 32, 1.6)

    def advance(self) -> None:
        now = self.clock.now()
        for index in range(5):
            self._ramp(index, now)
            debounced = now - self._on_since[index] >= _DEBOUNCE_SECONDS
            if self._is_on(index) and self._detects_fault(index) and debounced:
                self.registers[_STAT1] |= 1 << index
                self.registers[_ON_OFF] &= ~(1 << index)
                self._steps[index] = 0.0
        stat2 = sum(bit for name, bit in _STAT2_BITS.items() if (name, 0) in self.defects)
        if stat2 and self.registers[_ON_OFF]:
            self.registers[_STAT2] |= stat2
            self.registers[_ON_OFF] = 0
            self._steps = [0.0] * 5
        self._time = now

    def _is_on(self, index: int) -> bool:
        return bool(self.registers[_ON_OFF] & (1 << index))

    def _detects_fault(self, index: int) -> bool:
        """Say whether the string is open, or shorted and fed by the boost converter."""
        if ("open", index + 1) in self.defects:
            return True
        external = self.registers[_BOOST_CNTL] & (1 << index)
        return ("short", index + 1) in self.defects and not external

    def _enable(self, bits: int) -> None:
        """Set the enable bits, and note the start of each string that was off."""
        for index in range(5):
            if bits & (1 << index) and not self._is_on(index):
                self._on_since[index] = self.clock.now()
                self.starts[index] += 1
        self.registers[_ON_OFF] = bits

    def _ramp(self, index: int, now: float) -> None:
        """Move a string's brightness along its ramps up to `now`, one part of its blink at a time."""
        ramp_codes = self.registers[_RAMPS[index]]
        # In steps a second.
        rise_rate = _FULL_SCALE_STEPS[index] / _ramp_seconds(ramp_codes & 0x07)
        fall_rate = _FULL_SCALE_STEPS[index] / _ramp_seconds(ramp_codes >> 3)
        time = max(self._time, now - 60)  # every ramp and blink has long settled by then
        while time < now:
            bright, until = self._blink_phase(index, time)
            end = min(max(until, time + 1e-6), now)
            target = self.registers[_CURRENTS[index]] + 1 if bright and self._is_on(index) else 0
            lowest = self._steps[index] - fall_rate * (end - time)
            highest = self._steps[index] + rise_rate * (end - time)
            self._steps[index] = min(max(target, lowest), highest)
            time = end

    def _blink_phase(self, index: int, time: float) -> tuple[bool, float]:
        """Return whether the string is in the lit part of its blink, and when that part ends."""
        blink = self.registers[_BLINKS[index]] if index in _BLINKS else 0
        if not blink & _BLINK_EN:
            return True, math.inf
        lit_seconds = 0.256 * (1 << (blink & 0x03))
        dark_seconds = 1.024 * (1 << ((blink >> 3) & 0x03))
        period = lit_seconds + dark_seconds
        elapsed = (time - self._on_since[index]) % period
        began = time - elapsed
        if elapsed < lit_seconds:
            return True, began + lit_seconds
        return False, began + period


def _ramp_seconds(code: int) -> float:
    """Return the time of a ramp over the whole scale, which doubles with each code."""
    return 0.064 * (1 << code)
