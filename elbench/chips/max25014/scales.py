"""MAX25014's scales that depend on the board, or on another setting."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

from ...registers.scales import Magnitude, Table, exceeds
from ...registers.table import Context
from ...registers.units import OHM, BadValueError, format_quantity, parse_quantity

PWM_HZ = (153, 203, 305, 610, 980, 1220, 1401, 1634)
TICK_SECONDS = 50e-9
#: The highest TON code, which outlasts the period at every frequency.
FULL_ON = (1 << 18) - 1
#: The TON code of the shortest pulse, 500 ns. Codes 1 to 9 give that too.
_SHORTEST = 10
BSTMON_STEP_VOLTS = 5.1e-3


@lru_cache
def _sink_current(r_iref: float) -> Table:
    milliamps = [(45 + 5 * code) * 49.9e3 / r_iref for code in range(16)]
    bounded_by = f"R_IREF = {format_quantity(r_iref, OHM)}"
    return Table("A", milliamps, prefix="m", maximum=150, bounded_by=bounded_by)


def sink_current(context: Context) -> Table:
    """Return ISET's scale, which depends on R_IREF."""
    return _sink_current(context.board_number("r_iref"))


def adc_step_ma(r_iref: float) -> float:
    """Return the current that one step of the ADC stands for.

    It is linear in 1/R, through the datasheet's two points: 0.505 mA at 49.9 kΩ and 0.625 mA at 40.2 kΩ.
    """
    return 0.505 + (0.625 - 0.505) * (1 / r_iref - 1 / 49.9e3) / (1 / 40.2e3 - 1 / 49.9e3)


class OnTime(Magnitude):
    """TON: 18 bits of 50 ns, given as a time or as a duty of the PWM period."""

    unit = "s"
    bare_unit = "%"

    def __init__(self, pwm_hz: int) -> None:
        self.period = 1 / pwm_hz
        self.reference = self.period

    @cached_property
    def steps(self) -> Sequence[int]:
        """The codes on offer: off, then even ratios from 500 ns up, with every whole per cent among them."""
        ticks = self.period / TICK_SECONDS
        ratios = (_SHORTEST * (ticks / _SHORTEST) ** (n / 300) for n in range(300))
        percents = (ticks * n / 100 for n in range(1, 100))
        return [0, *sorted({round(code) for code in (*ratios, *percents)}), FULL_ON]

    def value(self, code: int) -> float:
        return max(code, _SHORTEST) * TICK_SECONDS if code else 0.0

    def level(self, code: int) -> float:
        return min(self.value(code), self.period)

    def duty(self, code: int) -> float:
        """Return the part of the period for which this code keeps a string on."""
        return min(self.value(code) / self.period, 1.0)

    def text(self, code: int) -> str:
        if code == FULL_ON:
            return "100 %"
        return format_quantity(self.value(code), "s", digits=7) if code else "0 µs"

    def entry_text(self, code: int) -> str:
        return f"{100 * self.duty(code):.4g} %"

    def measure(self, raw: object) -> float:
        number, unit = parse_quantity(raw, "s", "%")
        if unit == "s":
            return number
        if number > 100:
            raise BadValueError("is above 100 %")
        # The period is nominal. Only the top code is sure to outlast it, at any frequency.
        return self.value(FULL_ON) if number == 100 else number / 100 * self.period

    def nearest(self, value: float, ceiling: float = math.inf) -> int:
        ticks = min(max(value / TICK_SECONDS, 0), FULL_ON)
        code = max(round(ticks), _SHORTEST) if ticks > _SHORTEST / 2 else 0
        if exceeds(self.value(code), ceiling):
            code = math.floor(ceiling / TICK_SECONDS + 1e-6)
        return code if code >= _SHORTEST else 0

    def between(self, first: int, last: int) -> Sequence[int]:
        """Return a code for each on-time from the one to the other, in that order.

        Every code past the period is 100 %, so one stands for them all.
        """
        if first == last:
            return [first]
        low, high = sorted((first, last))
        after_low = max(low, _SHORTEST) + 1 if low else _SHORTEST
        period_ticks = math.ceil(self.period / TICK_SECONDS)
        codes = [low, *range(after_low, min(high, period_ticks)), high]
        return codes if first < last else codes[::-1]

    def neighbour(self, code: int, count: int) -> int:
        # Off stands one place below the shortest pulse.
        start = max(code, _SHORTEST) if code else _SHORTEST - 1
        position = start + count
        return min(position, FULL_ON) if position >= _SHORTEST else 0


_ON_TIMES = [OnTime(hz) for hz in PWM_HZ]


def on_time(context: Context) -> OnTime:
    """Return TON's scale, which depends on FPWM."""
    return _ON_TIMES[context.codes["fpwm"]]
