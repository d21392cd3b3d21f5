"""A simulated MAX25014, with a string of LEDs on each output."""

import math
import random
from collections.abc import Iterable
from operator import itemgetter
from typing import ClassVar, NamedTuple

from ...adapters.clock import Clock
from ...devices.driver.register_model import RegisterModel

# Registers and bits are stated here again, so that a mistake in table.py cannot hide in both.
_DEV_ID = 0x00
_ISET = 0x02
_IMODE = 0x03
_TON1H = 0x04
_TON1L = 0x05
_TON_LSBS = 0x0C
_SETTING = 0x12
_DISABLE = 0x13
_BSTMON = 0x14
_IOUT1 = 0x15
_OPEN = 0x1B
_SHORTGND = 0x1C
_SHORTED_LED = 0x1D
_MASK = 0x1E
_DIAG = 0x1F
_TON_REGISTERS = range(_TON1H, _TON_LSBS + 1)

# Bits of _ISET.
_CONVERT = 0x40
_ENA = 0x20
_PSEN = 0x10
_CURRENT_CODE = 0x0F
# Bits of _IMODE.
_LODIM1 = 0x10
_DIM_EXT = 0x08
_HDIM = 0x04
_HDIM_THR = 0x03
# Bits of _SETTING.
_FPWM = 0x70
_SLDET = 0x03
# Bits of _DISABLE.
_FAST_SS = 0x40
_CP_DIS = 0x20
_DIS_ALL = 0x0F
# Bits of _MASK.
_BSTUVMASK = 0x10
_OMASK = 0x08
_SGMASK = 0x04
_OTWMASK = 0x02
_SLMASK = 0x01
# Bits of _DIAG.
_IREFOOR = 0x20
_BSTUV = 0x10
_BSTOV = 0x08
_HW_RST = 0x04
_OTW = 0x02
_OT = 0x01

#: The bits that a write stores, by register.
_WRITABLE = {
    _ISET: 0x3F,
    _IMODE: 0x0F,
    **dict.fromkeys(_TON_REGISTERS, 0xFF),
    _SETTING: 0xFF,
    _DISABLE: 0xEF,
    _MASK: 0x1F,
}
#: The bits that must not change while ENA is set, by register.
_ONLY_WHILE_OFF = {_ISET: _PSEN, _IMODE: _DIM_EXT, _DISABLE: _FAST_SS | _CP_DIS | _DIS_ALL}
_settings_and_faults = itemgetter(*range(_IMODE, _DISABLE + 1), _OPEN, _SHORTGND, _SHORTED_LED, _DIAG)

#: The bits of _DIAG that each injected fault sets for as long as it lasts.
_DIAG_BITS = {
    "IREF out of range": _IREFOOR,
    "boost overvoltage": _BSTOV,
    "hot": _OTW,
    "overtemperature": _OTW | _OT,
}
_STRING_DEFECTS = ("open", "short to ground", "shorted LED", "strapped off")
_CHIP_DEFECTS = ("boost undervoltage", *_DIAG_BITS, "ADC hangs", "FSEN high")

_PWM_HZ = (153, 203, 305, 610, 980, 1220, 1401, 1634)
_OVERVOLTAGE_VOLTS = 1.23
# How long the output stays at the overvoltage threshold is not given.
_OVERVOLTAGE_SECONDS = 0.05
_DAC_STEP_VOLTS = 0.01
#: The time between the DAC's steps while no string is pulsed.
_UNPULSED_DAC_SECONDS = 0.010


class _Drive(NamedTuple):
    """What the settings ask of a string."""

    on_ma: float
    duty: float


class _SoftStart(NamedTuple):
    """The fixed ramp with which soft start begins."""

    ends_at: float
    seconds: float
    #: The voltage at BSTMON that it reaches.
    top_volts: float


def _bits(indices: Iterable[int]) -> int:
    """Return the byte in which these strings' bits are set."""
    return sum(1 << index for index in indices)


class Max25014Model(RegisterModel):
    """A simulated MAX25014: its sinks, boost converter, fault detection and ADC.

    A string's `channel` counts from 1, and its `index` from 0.
    """

    reset_pin = "en"
    wake_seconds = 0.002
    injectable: ClassVar = dict.fromkeys(_STRING_DEFECTS, 4) | dict.fromkeys(_CHIP_DEFECTS, 0)
    #: The duty of the signal on the DIM pin.
    dim_duty = 1.0
    #: The frequency of that signal.
    dim_hz = 200.0
    #: The fail-safe current that the resistor on FSEN sets (Table 1).
    fsen_ma = 100.0
    #: The time that a sink takes to turn on.
    dead_seconds = 3e-6
    #: The part of its light that a string loses to heat at 120 mA.
    droop = 0.25
    #: With PSEN, the dimming cycles until a conversion ends. It is a guess; None takes two whole ones.
    conversion_cycles: float | None = 1.75

    def __init__(self, address: int | None, clock: Clock, r_iref: float = 49.9e3, seed: int = 0) -> None:
        self._reference_ua = 1.25 / r_iref * 1e6
        self._random = random.Random(seed)
        #: The factor by which each sink's current is off.
        self._mismatch = [1 + self._random.uniform(-0.012, 0.012) for _ in range(4)]
        self.conversions = 0
        super().__init__(address, clock)

    def power_on(self) -> None:
        self.registers = dict.fromkeys(range(0x20), 0) | dict.fromkeys(_TON_REGISTERS, 0xFF)
        self.registers |= {_DEV_ID: 0x24, _ISET: 0x1B, _IMODE: 0x08, _SETTING: 0x13, _DIAG: 0x04}
        #: The moment up to which BSTMON has been worked out.
        self._time = self.clock.now()
        #: The moment at which soft start began.
        self._started = self._time
        self._conversion_ends = math.inf
        self._latched_off = False
        self._checking_outputs = True
        #: `_conditions` as they were when faults were last looked for.
        self._last_conditions: object = None
        self._wanted_volts = 0.0
        self._dac_seconds = _UNPULSED_DAC_SECONDS
        self._overvoltage_until = -math.inf
        self._low_dim = [False] * 4
        self.bstmon_volts = 0.0

    def following(self, register: int) -> int:
        """Leave the pointer where it is, because the datasheet promises no auto-increment."""
        return register

    def load(self, register: int) -> int:
        value = super().load(register)
        if register == _DIAG:
            self.registers[_DIAG] &= ~_HW_RST
        elif register == _IMODE:
            value |= sum(_LODIM1 << index for index in range(4) if self._low_dim[index])
        return value

    def store(self, register: int, value: int) -> None:
        if register not in _WRITABLE:
            return
        was_enabled = self._enabled
        stored = value & _WRITABLE[register]
        changed = self.registers[register] ^ stored
        self.registers[register] = stored
        if was_enabled and changed & _ONLY_WHILE_OFF.get(register, 0):
            self.violations.append(f"changed {changed:02X} of register {register:02X} while enabled")
            if register == _DISABLE and changed & _CP_DIS:
                self._latched_off = True
        if register == _ISET:
            self._iset_written(was_enabled, convert=bool(value & _CONVERT))
        self.advance()

    def pulls_low(self, role: str) -> bool:
        if role != "fltb":
            return False
        diag = self.registers[_DIAG]
        if diag & (_IREFOOR | _OT):  # these cannot be masked
            return True
        faults_by_mask_bit = {
            _BSTUVMASK: diag & (_BSTUV | _BSTOV),
            _OMASK: self.registers[_OPEN],
            _SGMASK: self.registers[_SHORTGND],
            _OTWMASK: diag & _OTW,
            _SLMASK: self.registers[_SHORTED_LED],
        }
        return any(faults for bit, faults in faults_by_mask_bit.items() if not self.registers[_MASK] & bit)

    def lit(self) -> set[str]:
        self.advance()
        if not self._running:
            return set()
        outputs = {"boost"}
        for index in range(4):
            # A short to ground carries the string's current past its sink.
            if self._conducts(index) or ("short to ground", index + 1) in self.defects:
                outputs.add(f"OUT{index + 1}")
        return outputs

    def amperes(self) -> dict[str, float]:
        self.advance()
        return {f"OUT{index + 1}": self._average_amperes(index) for index in range(4)}

    def glow(self) -> dict[str, float]:
        return {name: 2500 * amps * (1 - self.droop * amps / 0.12) for name, amps in self.amperes().items()}

    def drive(self, channel: int) -> _Drive:
        """Return the on-time current and the duty that the settings ask of a string."""
        if self._fail_safe:
            return _Drive(self.fsen_ma, 1.0)
        mode = self.registers[_IMODE]
        milliamps = self._reference_ua * (9 + (self.registers[_ISET] & _CURRENT_CODE)) * 0.1996
        duty = self.dim_duty if mode & _DIM_EXT else self._ton_duty(channel - 1)
        if not mode & _HDIM or not duty:
            return _Drive(milliamps, duty)
        # Hybrid dimming lowers the current as far as the threshold, and chops it below that.
        level = self.dim_duty if mode & _DIM_EXT else self._ton_duty(0)
        threshold = 2 ** (mode & _HDIM_THR) / 16
        return _Drive(milliamps * max(level, threshold), min(level / threshold, 1.0))

    def advance(self) -> None:
        now = self.clock.now()
        # This runs for every transfer, and between most of them nothing has changed.
        conditions = self._conditions
        if conditions != self._last_conditions:
            self._last_conditions = conditions
            self._detect_faults(now)
            self._wanted_volts = self._needed_volts()
            pulsed = any(0 < self.drive(index + 1).duty < 1 for index in range(4) if self._used(index))
            # The DAC steps at each rising edge of the dimming, or every 10 ms where there is none.
            self._dac_seconds = self._period if pulsed else _UNPULSED_DAC_SECONDS
        if self._conversion_ends <= now and ("ADC hangs", 0) not in self.defects:
            self._regulate(max(self._conversion_ends, self._time))
            self._finish_conversion()
        self._regulate(now)

    @property
    def _conditions(self) -> tuple[object, ...]:
        """Everything on which the faults and the boost converter's target depend."""
        return (
            self.registers[_ISET] & ~_CONVERT,
            _settings_and_faults(self.registers),
            frozenset(self.defects),
            self._in_reset,
            self._latched_off,
            self.dim_duty,
            self.dim_hz,
            self.fsen_ma,
        )

    @property
    def _enabled(self) -> bool:
        return bool(self.registers[_ISET] & _ENA)

    @property
    def _fail_safe(self) -> bool:
        return ("FSEN high", 0) in self.defects and not self._in_reset

    @property
    def _running(self) -> bool:
        """Whether the boost converter runs: ENA or FSEN asks for it, and no fault has stopped it."""
        if (
            self._latched_off
            or self.registers[_SHORTGND]
            or self.registers[_DIAG] & (_IREFOOR | _BSTUV | _OT)
        ):
            return False
        return self._enabled or self._fail_safe

    @property
    def _period(self) -> float:
        """The seconds of a dimming cycle."""
        if self.registers[_IMODE] & _DIM_EXT:
            return 1 / self.dim_hz
        return 1 / _PWM_HZ[(self.registers[_SETTING] & _FPWM) >> 4]

    def _ton_duty(self, index: int) -> float:
        """Return the duty that a string's TON gives: 18 bits of 50 ns, and 500 ns at the least."""
        high = self.registers[_TON1H + 2 * index]
        low = self.registers[_TON1L + 2 * index]
        lsbs = (self.registers[_TON_LSBS] >> (2 * index)) & 0x03
        ticks = (high << 10) | (low << 2) | lsbs
        if not ticks:
            return 0.0
        return min(max(ticks, 10) / 20e6 / self._period, 1.0)

    def _used(self, index: int) -> bool:
        """Say whether a string is neither strapped off nor disabled. FSEN overrides its DIS bit."""
        if ("strapped off", index + 1) in self.defects:
            return False
        return self._fail_safe or not self.registers[_DISABLE] & (1 << index)

    def _conducts(self, index: int) -> bool:
        """Say whether a string's sink passes current while the converter runs."""
        faulted = (self.registers[_OPEN] | self.registers[_SHORTED_LED]) & (1 << index)
        return self._used(index) and not faulted and self.drive(index + 1).duty > 0

    def _average_amperes(self, index: int) -> float:
        if not (self._running and self._conducts(index)):
            return 0.0
        milliamps, duty = self.drive(index + 1)
        duty_lost = self.dead_seconds / self._period if duty < 1 else 0.0
        part = max(duty - duty_lost, 0.0) * self._mismatch[index] * self._headroom
        return milliamps / 1e3 * part

    def _iset_written(self, was_enabled: bool, *, convert: bool) -> None:
        """Act on ENA and CONVERT. Any write to their register ends a conversion that is running."""
        now = self.clock.now()
        if self._enabled != was_enabled:
            if not self._fail_safe:
                self._started = now
            self._latched_off = False
            self.registers[_DIAG] &= ~_BSTUV
        self._conversion_ends = math.inf
        if convert:
            self.registers[_ISET] |= _CONVERT
            self._conversion_ends = self._end_of_conversion(now)

    def _end_of_conversion(self, now: float) -> float:
        """Return when a conversion that is started now will end, which without dimming cycles is never."""
        if self.registers[_IMODE] & _DIM_EXT and not self.dim_duty and not self._fail_safe:
            return math.inf
        # It begins with the next dimming cycle, and with PSEN waits for the last string's turn.
        if self.registers[_ISET] & _PSEN:
            cycles_to_wait = self.conversion_cycles or math.inf
            longest = 2 * self._period
        else:
            cycles_to_wait = 1
            longest = self._period
        last_cycle = math.floor(now / self._period) + cycles_to_wait
        return min(last_cycle * self._period + 50e-6, now + longest)

    def _detect_faults(self, now: float) -> None:
        """Bring the LoDIM bits and the fault registers up to date with the settings and the defects."""
        self._detect_low_dim()
        was_running = self._running
        self.registers[_DIAG] &= _BSTUV | _HW_RST  # only these two are latched
        for defect, bits in _DIAG_BITS.items():
            if (defect, 0) in self.defects:
                self.registers[_DIAG] |= bits
        # The outputs are checked as EN rises. The model allows until the first ENA, for an injection.
        if self._checking_outputs:
            self.registers[_SHORTGND] |= self._strings_with("short to ground")
        if self._enabled:
            self._checking_outputs = False
        if self._running and not was_running:
            self._started = now
        self._detect_string_faults(now)
        if self._running and ("boost undervoltage", 0) in self.defects:
            self.registers[_DIAG] |= _BSTUV

    def _detect_low_dim(self) -> None:
        """Put a string in low-dim mode below 50 µs, and take it out above 51 µs."""
        for index in range(4):
            microseconds = round(self.drive(index + 1).duty * self._period * 1e6, 3)
            if microseconds < 50:
                self._low_dim[index] = True
            elif microseconds > 51:
                self._low_dim[index] = False

    def _detect_string_faults(self, now: float) -> None:
        """Find opens and shorted LEDs, which only show on a string that is driven."""
        driven = _bits(index for index in range(4) if self._running and self.drive(index + 1).duty)
        looking_open = self._strings_with("open") | self._strings_with("short to ground")
        newly_open = looking_open & driven & ~self.registers[_OPEN]
        if newly_open:
            self.registers[_OPEN] |= newly_open
            self._overvoltage_until = max(now, self._soft_start.ends_at) + _OVERVOLTAGE_SECONDS
        detecting = self.registers[_SETTING] & _SLDET
        checked = _bits(index for index in range(4) if detecting and not self._low_dim[index])
        self.registers[_SHORTED_LED] = self._strings_with("shorted LED") & driven & checked

    def _strings_with(self, defect: str) -> int:
        """Return the bits of the strings in use that have this defect."""
        return _bits(index for index in range(4) if (defect, index + 1) in self.defects and self._used(index))

    def _needed_volts(self) -> float:
        """Return the voltage at BSTMON that the converter aims for.

        It is the strings' forward voltage and the sinks' headroom, through a well-chosen divider.
        """
        if ("boost overvoltage", 0) in self.defects:
            return _OVERVOLTAGE_VOLTS
        return 0.8 + 0.00125 * max(self.drive(n).on_ma for n in (1, 2, 3, 4))

    @property
    def _soft_start(self) -> _SoftStart:
        begins_at = self._started + 0.002
        if self.registers[_DISABLE] & _FAST_SS:
            return _SoftStart(begins_at + 0.023, seconds=0.023, top_volts=1.1)
        return _SoftStart(begins_at + 0.050, seconds=0.050, top_volts=0.6)

    def _regulate(self, until: float) -> None:
        """Move BSTMON on to that moment: it decays, ramps up, stays at the threshold, or steps."""
        since = self._time
        self._time = until
        ramp = self._soft_start
        if not self._running:
            self.bstmon_volts *= math.exp(-(until - since) / 0.1)
        elif until < ramp.ends_at:
            part_done = 1 - (ramp.ends_at - until) / ramp.seconds
            self.bstmon_volts = max(self.bstmon_volts, ramp.top_volts * part_done)
        elif until <= self._overvoltage_until:
            self.bstmon_volts = _OVERVOLTAGE_VOLTS
        else:
            # The DAC steps towards its target, from wherever the ramp or an overvoltage left off.
            volts = self.bstmon_volts
            if since < self._overvoltage_until:
                volts = _OVERVOLTAGE_VOLTS
            elif since < ramp.ends_at:
                volts = max(volts, ramp.top_volts)
            stepping_seconds = until - max(since, ramp.ends_at, self._overvoltage_until)
            most_change = _DAC_STEP_VOLTS * stepping_seconds / self._dac_seconds
            self.bstmon_volts = min(max(self._wanted_volts, volts - most_change), volts + most_change)

    @property
    def _headroom(self) -> float:
        """The part of their current that the sinks can pass, which is less while the boost is too low."""
        return min(max(1 - (self._wanted_volts - self.bstmon_volts) / 0.15, 0.0), 1.0)

    def _finish_conversion(self) -> None:
        """Fill the result registers, and clear CONVERT."""
        self.registers[_BSTMON] = self._adc_code(self.bstmon_volts / 1.3 * 255)
        step_ma = self._reference_ua * 0.02014
        for index in range(4):
            code = 0
            if self._running and self._conducts(index) and not self._low_dim[index]:
                milliamps = self.drive(index + 1).on_ma * self._mismatch[index] * self._headroom
                code = self._adc_code(milliamps / step_ma)
            self.registers[_IOUT1 + index] = code
        self.registers[_ISET] &= ~_CONVERT
        self._conversion_ends = math.inf
        self.conversions += 1

    def _adc_code(self, steps: float) -> int:
        """Return the byte that the ADC gives for that many steps, with its noise."""
        return min(max(round(steps + self._random.gauss(0, 0.4)), 0), 255)
