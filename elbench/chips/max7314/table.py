"""MAX7314 registers (datasheet Tables 2 to 14)."""

from collections.abc import Callable

from ...registers.scales import Choice, Count
from ...registers.table import Access, Field, Register, RegisterTable, status

PORTS = range(16)

# In each pair, the first register has P7 to P0, and the second P15 to P8.
INPUTS = (0x00, 0x01)
PHASE0 = (0x02, 0x03)
MODES = (0x06, 0x07)
PHASE1 = (0x0A, 0x0B)
MASTER = 0x0E
CONFIG = 0x0F
INTENSITIES = range(0x10, 0x18)

# The codes of a port's mode.
AS_OUTPUT = 0
AS_INPUT = 1

LEVEL = Choice("low", "high")
SIXTEENTHS = Count(1, 16)
MODE = Choice("output", "input")


def following(register: int) -> int:
    """Return the register that the pointer moves to after a data byte.

    It wraps inside a pair, stays at 0E and 0F, and runs round the intensities.
    """
    if register in INTENSITIES:
        return INTENSITIES[(INTENSITIES.index(register) + 1) % len(INTENSITIES)]
    return register if register in (MASTER, CONFIG) else register ^ 1


def _pair(
    addresses: tuple[int, int], name: str, port_field: Callable[[int, int], Field], read_effect: str = ""
) -> list[Register]:
    """Return two registers with a bit for each port. `port_field` is given the port and its bit."""
    registers = []
    for address, first in zip(addresses, (0, 8), strict=True):
        fields = [port_field(first + bit, bit) for bit in reversed(range(8))]
        registers.append(Register(address, f"{name} P{first + 7}-P{first}", 0xFF, fields, read_effect))
    return registers


def _intensity(port: int, bits: tuple[int, int]) -> Field:
    return Field(f"p{port}_intensity", bits, f"Intensity of P{port}. 16/16 ignores the master", SIXTEENTHS)


# fmt: off
TABLE = RegisterTable(
    *_pair(INPUTS, "Inputs", lambda port, bit: status(f"ip{port}", bit, f"Level at P{port}"),
           read_effect="clears the change interrupt"),
    *_pair(PHASE0, "Phase 0", lambda port, bit: Field(
        f"p{port}_phase0", bit, f"P{port} in phase 0, and while blink is off; low lights an LED", LEVEL)),
    *_pair(MODES, "Modes", lambda port, bit: Field(f"p{port}_mode", bit, f"Direction of P{port}", MODE)),
    *_pair(PHASE1, "Phase 1", lambda port, bit: Field(
        f"p{port}_phase1", bit, f"P{port} in blink phase 1; low lights an LED", LEVEL)),
    Register(MASTER, "Master/O16", 0x0F, [
        Field("master", (7, 4), "PWM window of all outputs. 0 stops PWM, which is not off", Count(0, 15)),
        Field("o16_intensity", (3, 0), "Intensity of O16, and of all ports while it is global", SIXTEENTHS),
    ]),
    Register(CONFIG, "Configuration", 0x0C, [
        status("int", 7, "An input has changed since it was last read"),
        Field("blink_pin", 6, "Level of the BLINK pin; high flips the phase", LEVEL, Access.PIN, "BLINK"),
        Field("o16_phase1", 5, "O16 in blink phase 1", LEVEL, label="O1"),
        Field("o16_phase0", 4, "O16 in phase 0, and while blink is off", LEVEL, label="O0"),
        Field("interrupt_enable", 3, "INT/O16 is the interrupt output, instead of O16", label="I"),
        Field("global_intensity", 2, "All ports take O16's intensity, instead of their own", label="G"),
        Field("blink_flip", 1, "Swap the two phases", label="B"),
        Field("blink_enable", 0, "Let BLINK and the flip bit choose the phase", label="E"),
    ]),
    *(Register(address, f"Intensity P{2 * n + 1}, P{2 * n}", 0xFF, [
        _intensity(2 * n + 1, (7, 4)),
        _intensity(2 * n, (3, 0)),
    ]) for n, address in enumerate(INTENSITIES)),
)
# fmt: on
