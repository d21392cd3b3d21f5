"""A simulated MAX14521E."""

from dataclasses import dataclass
from typing import ClassVar

from ...devices.driver.register_model import RegisterModel

# Registers and bits are stated here again, so that a mistake in table.py cannot hide in both.
_DEVICE_ID = 0x00
_POWER = 0x01
_FEL = 0x02
_SHAPE = 0x03
_BOOST = 0x04
_AUDIO = 0x05
_PEAKS = range(0x06, 0x0A)
_UPDATE = 0x0A
_RESERVED = 0x0B

_OVRTEMP = 0x80  # in _POWER
_EN = 0x01  # in _POWER
_FORBIDDEN_SHAPE = 0x08  # in _SHAPE
_FSW4 = 0x10  # in _BOOST
_FR_AM = 0x80  # in _AUDIO

#: The bits that a write can change, by register.
_WRITABLE = {_POWER: _EN, _FEL: 0xFF, _SHAPE: 0x4F, _BOOST: 0xDF, _AUDIO: 0xFF} | dict.fromkeys(_PEAKS, 0xFF)
_RAMP_SECONDS = (0.0, 0.0625, 0.125, 0.25, 0.5, 0.75, 1.0, 2.0)


@dataclass(frozen=True)
class _Ramp:
    """A lamp's peak voltage on its straight way from one value to another."""

    start_volts: float = 0.0
    end_volts: float = 0.0
    start_time: float = 0.0
    seconds: float = 0.0

    def volts(self, now: float) -> float:
        done = min((now - self.start_time) / self.seconds, 1.0) if self.seconds else 1.0
        return self.start_volts + (self.end_volts - self.start_volts) * done


class Max14521eModel(RegisterModel):
    """A simulated MAX14521E, with a lamp on each output."""

    reset_pin = "rb"
    injectable: ClassVar = {"overtemperature": 0}
    #: The DC level on the AUX pin.
    aux_volts = 0.6

    def power_on(self) -> None:
        self.registers = dict.fromkeys(range(_RESERVED + 1), 0) | {_DEVICE_ID: 0xB2}
        #: Registers 06 to 09 as they stood at the last update command.
        self.applied = [0, 0, 0, 0]
        self._ramps = [_Ramp()] * 4

    def advance(self) -> None:
        if ("overtemperature", 0) in self.defects:
            self.registers[_POWER] |= _OVRTEMP
            self._ramps = [_Ramp()] * 4

    def start(self, *, reading: bool, repeated: bool) -> bool:
        if reading and not repeated:
            self.point(_DEVICE_ID)
        return super().start(reading=reading, repeated=repeated)

    def point(self, register: int) -> None:
        super().point(min(register, _RESERVED))
        if register == _UPDATE:
            self._update()

    def following(self, register: int) -> int:
        return min(register + 1, _RESERVED)

    def store(self, register: int, value: int) -> None:
        if register == _UPDATE:
            self._update()
        elif register == _RESERVED:
            self.violations.append("wrote the reserved register 0B")
        elif register in _WRITABLE:
            if register == _SHAPE and value & _FORBIDDEN_SHAPE:
                self.violations.append("selected a forbidden shape")
            mask = _WRITABLE[register]
            self.registers[register] = (self.registers[register] & ~mask) | (value & mask)
            self._retarget_ramps()

    def peak_volts(self, channel: int) -> float:
        """Return the peak voltage that a lamp has now, which may be part of the way along a ramp."""
        return self._ramps[channel - 1].volts(self.clock.now())

    @property
    def lamp_hz(self) -> float:
        """The lamps' frequency. FEL's top two bits choose an octave, and the rest a place in it."""
        low = 50 << (self.registers[_FEL] >> 6)
        return low + low * (self.registers[_FEL] & 0x3F) / 63

    @property
    def boost_khz(self) -> float:
        """The switching frequency: 800 to 1600 kHz, or half of that with FSW4."""
        hundreds = 8 + 8 * (self.registers[_BOOST] & 0x0F) / 15
        return hundreds * (50 if self.registers[_BOOST] & _FSW4 else 100)

    def lit(self) -> set[str]:
        self.advance()
        return {f"EL{n}" for n in (1, 2, 3, 4) if self.peak_volts(n) or self._ramps[n - 1].end_volts}

    def glow(self) -> dict[str, float]:
        return {
            f"EL{n}": 90 * (self.peak_volts(n) / 150) ** 2.6 * (self.lamp_hz / 400) ** 0.8
            for n in (1, 2, 3, 4)
        }

    def _update(self) -> None:
        """Put the ramp times and peak voltages into effect, as the update command does."""
        self.applied = [self.registers[register] for register in _PEAKS]
        self._retarget_ramps()

    def _retarget_ramps(self) -> None:
        """Start a new ramp for each lamp whose target voltage or ramp time has changed."""
        now = self.clock.now()
        for index, applied in enumerate(self.applied):
            ramp = self._ramps[index]
            volts = self._target_volts(index)
            seconds = _RAMP_SECONDS[applied >> 5]
            if volts != ramp.end_volts or seconds != ramp.seconds:
                self._ramps[index] = _Ramp(ramp.volts(now), volts, now, seconds)

    def _target_volts(self, index: int) -> float:
        power = self.registers[_POWER]
        if not power & _EN or power & _OVRTEMP:
            return 0.0
        audio = self.registers[_AUDIO]
        if audio & (1 << index) and not audio & _FR_AM:
            return min(250 * self.aux_volts, 300) / 2
        return (self.applied[index] & 0x1F) * 300 / 62
