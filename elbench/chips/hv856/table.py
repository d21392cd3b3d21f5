"""HV856's ten-bit frame, as one register. S1, which is sent first, is bit 9."""

from ...registers.scales import Count
from ...registers.table import Field, Register, RegisterTable

CHANNELS = (1, 2, 3)
#: The address that the frame has in the table. The chip itself has no addresses.
FRAME = 0
FRAME_BITS = 10
# The choices of the board value `latch`.
EXTRA_CLOCK = "extra-clock"
TENTH_CLOCK = "tenth-clock"

SEVENTHS = Count(0, 7)

# fmt: off
TABLE = RegisterTable(
    Register(FRAME, "Frame", 0x000, width=FRAME_BITS, fields=[
        Field("el1", (9, 7), "Cycles out of seven in which EL1 is driven", SEVENTHS),
        Field("el2", (6, 4), "Cycles out of seven in which EL2 is driven", SEVENTHS),
        Field("el3", (3, 1), "Cycles out of seven in which EL3 is driven", SEVENTHS),
        Field("pwr_on", 0, "Keep the converter running while all lamps are off"),
    ]),
)
# fmt: on
