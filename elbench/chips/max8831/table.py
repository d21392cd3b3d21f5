"""MAX8831 registers (datasheet Tables 1 to 13)."""

from ...registers.scales import Choice, Table
from ...registers.table import Field, Register, RegisterTable, status

CHANNELS = (1, 2, 3, 4, 5)
#: The low-current strings, which alone can blink or take an external supply.
BLINKERS = (3, 4, 5)

ON_OFF = 0x00
RAMPS = range(0x03, 0x08)
STAT1 = 0x2D
STAT2 = 0x2E

#: The bits of the five strings, in ON_OFF and in STAT1.
ALL_STRINGS = 0x1F

# fmt: off
HIGH_CURRENT = Table("A", prefix="m", values=[
    0.05, 0.1, 0.2, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 1, 1.1, 1.2, 1.35, 1.45, 1.6,
    1.75, 1.85, 2, 2.15, 2.3, 2.45, 2.6, 2.75, 2.9, 3.05, 3.2, 3.35, 3.5, 3.65, 3.85, 4,
    4.15, 4.35, 4.55, 4.7, 4.9, 5.05, 5.25, 5.45, 5.6, 5.8, 5.95, 6.15, 6.35, 6.5, 6.7, 6.9,
    7.1, 7.3, 7.45, 7.65, 7.85, 8.05, 8.25, 8.45, 8.65, 8.85, 9.05, 9.25, 9.45, 9.65, 9.9, 10.1,
    10.3, 10.5, 10.7, 10.9, 11.15, 11.35, 11.55, 11.8, 12, 12.2, 12.45, 12.65, 12.85, 13.1, 13.3, 13.55,
    13.75, 14, 14.2, 14.45, 14.65, 14.9, 15.15, 15.35, 15.6, 15.8, 16.05, 16.3, 16.5, 16.75, 17, 17.25,
    17.45, 17.7, 17.95, 18.2, 18.45, 18.65, 18.9, 19.15, 19.4, 19.65, 19.9, 20.15, 20.4, 20.65, 20.9, 21.15,
    21.4, 21.65, 21.9, 22.15, 22.4, 22.65, 22.9, 23.15, 23.4, 23.7, 23.95, 24.2, 24.45, 24.7, 25, 25.25,
])
LOW_CURRENT = Table("A", prefix="m", values=[
    0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.45, 0.55, 0.65, 0.8, 0.95, 1.1, 1.25, 1.4, 1.6,
    1.75, 1.9, 2.1, 2.25, 2.4, 2.6, 2.8, 3.0, 3.25, 3.5, 3.7, 3.9, 4.15, 4.4, 4.7, 5.0,
])
# Table 5 prints 010 twice; the second, 512 ms, is 011.
RAMP = Table("s", [64, 128, 256, 512, 1024, 2048, 4096, 8192], prefix="m")
BLINK_OFF = Table("s", [1024, 2048, 4096, 8192], prefix="m")
BLINK_ON = Table("s", [256, 512, 1024, 2048], prefix="m")

TABLE = RegisterTable(
    Register(ON_OFF, "ON/OFF_CNTL", 0x00, [
        Field(f"led{n}_enable", n - 1, f"String {n}. The chip clears it on a fault", label=f"LED{n}_EN")
        for n in reversed(CHANNELS)
    ]),
    *(Register(RAMPS[n - 1], f"LED{n}_RAMP_CNTL", 0x00, [
        Field(f"led{n}_ramp_down", (5, 3), f"Time that string {n} takes to fall from full scale", RAMP),
        Field(f"led{n}_ramp_up", (2, 0), f"Time that string {n} takes to rise to full scale", RAMP),
    ]) for n in CHANNELS),
    *(Register(0x0A + n, f"ILED{n}_CNTL", 0x00, [
        Field(f"led{n}_current", (4, 0) if n in BLINKERS else (6, 0),
              f"Current of string {n}. The lowest step is not off",
              LOW_CURRENT if n in BLINKERS else HIGH_CURRENT, label=f"ILED{n}"),
    ]) for n in CHANNELS),
    *(Register(0x14 + n, f"LED{n}_BLINK_CNTL", 0x00, [
        Field(f"led{n}_blink", 6, f"Blink string {n}", label=f"LED{n}_BLINK_EN"),
        Field(f"led{n}_blink_off", (4, 3), "Dark time of a blink", BLINK_OFF, label=f"LED{n}_TOFF_BLINK"),
        Field(f"led{n}_blink_on", (1, 0), "Lit time of a blink", BLINK_ON, label=f"LED{n}_TON_BLINK"),
    ]) for n in BLINKERS),
    Register(0x1D, "BOOST_CNTL", 0x00, [
        Field(f"led{n}_supply", n - 1, f"What feeds string {n}", Choice("boost", "external"),
              label=f"LED{n}_BOOST_CNTL")
        for n in reversed(BLINKERS)
    ]),
    Register(STAT1, "STAT1", 0x00, read_effect="clears it, and turns the faulted string on again", fields=[
        status(f"led{n}_fault", n - 1, f"String {n} is open or shorted") for n in reversed(CHANNELS)
    ]),
    Register(STAT2, "STAT2", 0x00, read_effect="clears it, and permits a restart", fields=[
        status("osdd", 2, "The Schottky diode is open"),
        status("tsd", 1, "Thermal shutdown"),
        status("ovp", 0, "Output overvoltage"),
    ]),
    Register(0x39, "CHIP_ID1", 0x07, [status("die_type", (7, 0), "Reads 07")]),
    Register(0x3A, "CHIP_ID2", 0x0B, [status("revision", (7, 0), "Mask revision")]),
)
# fmt: on
