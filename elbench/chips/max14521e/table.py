"""MAX14521E registers (datasheet Tables 1 to 14)."""

from ...registers.scales import Choice, Table
from ...registers.table import Field, Register, RegisterTable, status

CHANNELS = (1, 2, 3, 4)

POWER = 0x01
FEL = 0x02
SHAPE = 0x03
BOOST = 0x04
AUDIO = 0x05
PEAKS = (0x06, 0x07, 0x08, 0x09)
#: The command that puts the PEAKS registers into effect.
UPDATE = 0x0A

#: The thermal shutdown bit of POWER.
OVRTEMP_BIT = 0x80

PEAK = Table("V", [150 * code / 31 for code in range(32)], other_units={"Vpp": 0.5})
RAMP = Table("s", [0, 62.5, 125, 250, 500, 750, 1000, 2000], prefix="m")
LAMP_FREQUENCY = Table("Hz", [low * (1 + code / 63) for low in (50, 100, 200, 400) for code in range(64)])
# FSW4 = 1 selects the lower range.
SWITCHING = Table(
    "Hz", [round(low * (1 + code / 15)) for low in (800, 400) for code in range(16)], prefix="k"
)

# fmt: off
TABLE = RegisterTable(
    Register(0x00, "Device ID", 0xB2, [
        status("devid", (7, 4), "Reads B"),
        status("rev", (3, 0), "Revision"),
    ]),
    Register(POWER, "Power Mode", 0x00, [
        status("ovrtemp", 7, "Thermal shutdown, latched until RB is pulsed low"),
        Field("enable", 0, "All four EL outputs", label="EN"),
    ]),
    Register(FEL, "EL Frequency", 0x00, [
        Field("fel", (7, 0), "Frequency of all lamps", LAMP_FREQUENCY),
    ]),
    Register(SHAPE, "Slope/Shape", 0x00, [
        Field("damping", 6, "Damp the ringing on LX, to lower EMI", label="ENDAMP"),
        Field("shape", (3, 2), "Waveform; only sine is allowed", Choice("sine", "sine", None, None)),
        Field("slope", (1, 0), "Steepness of the edges", Choice("sine", "fast", "faster", "square"),
              label="SL"),
    ]),
    Register(BOOST, "Boost Frequency", 0x00, [
        Field("spread", (7, 6), "Spread-spectrum rate, as a part of FSW",
              Choice("off", "1/8", "1/32", "1/128"), label="SS"),
        Field("fsw", (4, 0), "Switching frequency of the boost converter", SWITCHING),
    ]),
    Register(AUDIO, "Audio Effects", 0x00, [
        Field("fr_am", 7, "AUX sets the lamps' frequency, instead of their voltage"),
        Field("no_sample", 6, "Follow AUX within a cycle, instead of sampling it once a cycle"),
        Field("auxdiv", (5, 4), "Divides the AUX frequency", Choice(16, 8, 4, 2)),
        *(Field(f"au{n}", n - 1, f"EL{n} follows AUX") for n in reversed(CHANNELS)),
    ]),
    *(Register(address, f"EL{n}", 0x00, [
        Field(f"el{n}_ramp", (7, 5), f"Time that EL{n} takes to reach a new voltage", RAMP, label=f"RT{n}"),
        Field(f"el{n}_peak", (4, 0), f"Peak voltage of EL{n}; peak to peak is twice that", PEAK,
              label=f"EL{n}"),
    ]) for n, address in zip(CHANNELS, PEAKS, strict=True)),
)
# fmt: on
