"""A simulated MAX7314."""

from typing import ClassVar

from ...adapters.clock import Clock
from ...devices.driver.register_model import RegisterModel

# Registers and bits are stated here again, so that a mistake in table.py cannot hide in both.
# In each pair, the first register has P7 to P0, and the second P15 to P8.
_INPUTS = (0x00, 0x01)
_PHASE0 = (0x02, 0x03)
_MODES = (0x06, 0x07)
_PHASE1 = (0x0A, 0x0B)
_MASTER = 0x0E
_CONFIG = 0x0F
_INTENSITIES = range(0x10, 0x18)

# The bits of _CONFIG.
_INTERRUPT_STATUS = 0x80
_BLINK_STATUS = 0x40
_O16_PHASE1 = 0x20
_O16_PHASE0 = 0x10
_INTERRUPT_ENABLE = 0x08
_GLOBAL_INTENSITY = 0x04
_BLINK_FLIP = 0x02
_BLINK_ENABLE = 0x01

#: The number that O16 has among the ports.
_O16 = 16
#: Each output's name, by its number.
_NAMES = (*(f"P{port}" for port in range(16)), "O16")
#: The ticks of the 32 kHz PWM clock in one period: 15 slots of 16 cycles.
_TICKS = 240


class Max7314Model(RegisterModel):
    """A simulated MAX7314, with an LED on each output that lights while the output is low."""

    reset_pin = "rst"
    #: The faults that can be injected. Channel n holds port n - 1 low.
    injectable: ClassVar = {"input held low": 16, "BLINK held high": 0}

    def __init__(self, address: int | None, clock: Clock) -> None:
        self._blink_driven = False
        super().__init__(address, clock)

    def power_on(self) -> None:
        self.registers = dict.fromkeys((*_PHASE0, *_MODES, *_PHASE1, *_INTENSITIES), 0xFF)
        self.registers |= {_MASTER: 0x0F, _CONFIG: 0x0C}
        self._sample_inputs()

    def following(self, register: int) -> int:
        if register >= _INTENSITIES[0]:
            return _INTENSITIES[(register + 1) % 8]
        if register in (_MASTER, _CONFIG):
            return register
        return register ^ 1  # the other one of its pair

    def store(self, register: int, value: int) -> None:
        if register == _CONFIG:
            self.registers[_CONFIG] = value & ~(_INTERRUPT_STATUS | _BLINK_STATUS)
            self._sample_inputs()
        elif register in self.registers:
            self.registers[register] = value

    def load(self, register: int) -> int:
        if register in _INPUTS:
            half = _INPUTS.index(register)
            self._sampled[half] = self._pin_levels(half)
            return self._sampled[half]
        value = super().load(register)
        if register == _CONFIG:
            if self.interrupt:
                value |= _INTERRUPT_STATUS
            if self._blink_high:
                value |= _BLINK_STATUS
        return value

    def drive_pin(self, role: str, level: bool | None) -> None:
        if role == "blink":
            self._blink_driven = bool(level)
        super().drive_pin(role, level)

    def pulls_low(self, role: str) -> bool:
        if role != "int":
            return False
        if self.registers[_CONFIG] & _INTERRUPT_ENABLE:
            return self.interrupt
        return self._low_at(_O16, self._tick())

    @property
    def _blink_high(self) -> bool:
        return self._blink_driven or ("BLINK held high", 0) in self.defects

    @property
    def interrupt(self) -> bool:
        """Whether an input has changed since it was last sampled."""
        for half in (0, 1):
            changed = self._pin_levels(half) ^ self._sampled[half]
            if changed & self.registers[_MODES[half]]:
                return True
        return False

    def low_time(self, port: int) -> float:
        """Return the part of a PWM period in which a port, or 16 for O16, sinks current."""
        if not self._is_output(port):
            return 0.0
        return sum(1 for tick in range(_TICKS) if self._low_at(port, tick)) / _TICKS

    def lit(self) -> set[str]:
        return {name for port, name in enumerate(_NAMES) if self.low_time(port)}

    def glow(self) -> dict[str, float]:
        duties = {name: self.low_time(port) for port, name in enumerate(_NAMES)}
        return {name: 60 * duty * (1 - 0.1 * duty) for name, duty in duties.items()}

    def _tick(self) -> int:
        """Return the PWM clock's place in its period."""
        return int(self.clock.now() * 32_000) % _TICKS

    def _sample_inputs(self) -> None:
        """Remember the levels of all ports, which clears the change interrupt."""
        self._sampled = [self._pin_levels(0), self._pin_levels(1)]

    def _pin_levels(self, half: int) -> int:
        """Return the levels of P7 to P0, or for half 1 of P15 to P8, as a byte."""
        tick = self._tick()
        levels = 0
        for bit in range(8):
            port = 8 * half + bit
            held_low = ("input held low", port + 1) in self.defects
            driven_low = self._is_output(port) and self._low_at(port, tick)
            if not held_low and not driven_low:
                levels |= 1 << bit
        return levels

    def _port_bit(self, pair: tuple[int, int], port: int) -> bool:
        half, bit = divmod(port, 8)
        return bool(self.registers[pair[half]] & (1 << bit))

    def _is_output(self, port: int) -> bool:
        if port == _O16:
            return not self.registers[_CONFIG] & _INTERRUPT_ENABLE
        return not self._port_bit(_MODES, port)

    def _phase_bit(self, port: int) -> bool:
        """Return an output's bit for the present blink phase."""
        config = self.registers[_CONFIG]
        flipped = bool(config & _BLINK_FLIP)
        in_phase1 = config & _BLINK_ENABLE and flipped != self._blink_high
        if port == _O16:
            return bool(config & (_O16_PHASE1 if in_phase1 else _O16_PHASE0))
        return self._port_bit(_PHASE1 if in_phase1 else _PHASE0, port)

    def _intensity(self, port: int) -> int:
        if port == _O16 or self.registers[_CONFIG] & _GLOBAL_INTENSITY:
            return self.registers[_MASTER] & 0x0F
        index, nibble = divmod(port, 2)
        return (self.registers[_INTENSITIES[index]] >> (4 * nibble)) & 0x0F

    def _low_at(self, port: int, tick: int) -> bool:
        """Say whether an output is low at this tick of the period. A phase bit of 1 inverts the waveform."""
        master = self.registers[_MASTER] >> 4
        intensity = self._intensity(port)
        slot, cycle = divmod(tick, 16)
        static = master == 0 or intensity == 0x0F
        in_pulse = static or (slot < master and cycle <= intensity)
        return not in_pulse if self._phase_bit(port) else in_pulse
