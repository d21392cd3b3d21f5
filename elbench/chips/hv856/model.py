"""A simulated HV856."""

from ...adapters.clock import Clock
from ...adapters.sim import Model


class Hv856Model(Model):
    """A simulated HV856, which can latch in either of two ways, as the datasheet lacks its timing figure.

    SDI is always sampled as SCK rises. With `shifts_on_rise` the bit enters the shift register at
    once ("tenth-clock"); otherwise as SCK falls, so the latching clock adds none ("extra-clock").
    """

    def __init__(self, clock: Clock, *, shifts_on_rise: bool) -> None:
        super().__init__(None, clock)
        self.shifts_on_rise = shifts_on_rise
        self._sck = self._sdi = True
        self.supply_dip()

    def supply_dip(self) -> None:
        self._shift_register = 0
        self._sampled = 0
        #: S1 to S10, as last latched.
        self.latched = "0" * 10

    def drive_pin(self, role: str, level: bool | None) -> None:
        high = level is not False  # a released pin is pulled up
        if role == "sck" and high != self._sck:
            self._sck = high
            self._clock_edge(rising=high)
        elif role == "sdi" and high != self._sdi:
            self._sdi = high
            if high and self._sck:
                self.latched = f"{self._shift_register:010b}"

    def _clock_edge(self, *, rising: bool) -> None:
        if rising:
            self._sampled = int(self._sdi)
        if rising == self.shifts_on_rise:
            self._shift_register = ((self._shift_register << 1) | self._sampled) & 0x3FF

    def sevenths(self, channel: int) -> int:
        """Return in how many cycles out of seven a lamp is driven."""
        first = 3 * (channel - 1)
        return int(self.latched[first : first + 3], 2)

    def lit(self) -> set[str]:
        outputs = {f"EL{n}" for n in (1, 2, 3) if self.sevenths(n)}
        if "1" in self.latched:
            outputs.add("converter")
        return outputs

    def glow(self) -> dict[str, float]:
        return {f"EL{n}": 45 * (self.sevenths(n) / 7) ** 0.9 for n in (1, 2, 3)}
