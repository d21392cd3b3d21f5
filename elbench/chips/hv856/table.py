"""HV856's ten-bit frame, as one register. S1, which is sent first, is bit 9."""

from ...registers.scales import Count
from ...registers.table import Field, Register, RegisterTable

CHANNELS = (1, 2, 3)
FRAME, FRAME_BITS = 0, 10
EXTRA_CLOCK, TENTH_CLOCK = "extra-clock", "tenth-clock"

# fmt: off
TABLE = RegisterTable(
    Register(FRAME, "Frame", 0x000, width=FRAME_BITS, fields=[
        *(Field(f"el{n}", (12 - 3 * n, 10 - 3 * n), f"Cycles out of seven in which EL{n} is driven",
                Count(0, 7)) for n in CHANNELS),
        Field("pwr_on", 0, "Keep the converter running while all lamps are off"),
    ]),
)
# fmt: on
