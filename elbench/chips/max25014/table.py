"""MAX25014 registers. Where the datasheet's prose and its register details disagree, the details hold."""

from ...registers.scales import Table
from ...registers.table import Access, Field, Register, RegisterTable, status
from .scales import PWM_HZ, on_time, sink_current

CHANNELS = (1, 2, 3, 4)

ISET = 0x02
IMODE = 0x03
#: TON1H, TON1L, TON2H and so on. H has bits 17 to 10 of an on-time, and L bits 9 to 2.
TON_BYTES = range(0x04, 0x0C)
#: The register with bits 1 and 0 of all four on-times.
TON_LSBS = 0x0C
SETTING = 0x12
DISABLE = 0x13
BSTMON = 0x14
IOUTS = (0x15, 0x16, 0x17, 0x18)
OPEN = 0x1B
SHORTGND = 0x1C
SHORTED_LED = 0x1D
MASK = 0x1E
DIAG = 0x1F

# Bits of ISET.
CONVERT = 0x40
ENA = 0x20
PSEN = 0x10
# A bit of IMODE.
DIM_EXT = 0x08

_TON = {
    n: Field(f"ton{n}", (7, 0), f"On-time of string {n} in each PWM period, or its duty", on_time)
    for n in CHANNELS
}


def _per_string(address: int, name: str, suffix: str, help: str) -> Register:
    """Return a fault register that has a bit for each string."""
    return Register(address, name, 0x00, [status(f"out{n}{suffix}", n - 1, help) for n in reversed(CHANNELS)])


# fmt: off
TABLE = RegisterTable(
    Register(0x00, "Dev_ID", 0x24, [status("device_id", (7, 0), "Reads 24, or perhaps 14")]),
    Register(0x01, "Rev_ID", 0x00, [status("revision_id", (3, 0), "Revision")]),
    Register(ISET, "ISET", 0x1B, [
        Field("convert", 6, "Starts a conversion, and clears at its end", access=Access.SELF_CLEARING),
        Field("enable", 5, "Boost converter and all strings", label="ENA"),
        Field("psen", 4, "Stagger the strings' turn-on", only_while_off=True),
        Field("iset", (3, 0), "Full-scale current of each string", sink_current),
    ]),
    Register(IMODE, "IMODE", 0x08, [
        *(status(f"lodim{n}", n + 3, f"String {n} is in low-dim mode", f"LoDIM{n}")
          for n in reversed(CHANNELS)),
        Field("dim_ext", 3, "Dim with the DIM pin, instead of the TON registers", only_while_off=True),
        Field("hdim", 2, "Hybrid dimming: lower the current first, and chop it below the threshold"),
        Field("hdim_thr", (1, 0), "Level at which hybrid dimming turns to PWM",
              Table("%", [6.25, 12.5, 25, 50]), label="HDIM_THR_1_0"),
    ]),
    Register(0x04, "TON1H", 0xFF, [_TON[1].part((7, 0), shift=10)]),
    Register(0x05, "TON1L", 0xFF, [_TON[1].part((7, 0), shift=2)]),
    Register(0x06, "TON2H", 0xFF, [_TON[2].part((7, 0), shift=10)]),
    Register(0x07, "TON2L", 0xFF, [_TON[2].part((7, 0), shift=2)]),
    Register(0x08, "TON3H", 0xFF, [_TON[3].part((7, 0), shift=10)]),
    Register(0x09, "TON3L", 0xFF, [_TON[3].part((7, 0), shift=2)]),
    Register(0x0A, "TON4H", 0xFF, [_TON[4].part((7, 0), shift=10)]),
    Register(0x0B, "TON4L", 0xFF, [_TON[4].part((7, 0), shift=2)]),
    Register(TON_LSBS, "TON1-4LSB", 0xFF, [
        _TON[4].part((7, 6), shift=0),
        _TON[3].part((5, 4), shift=0),
        _TON[2].part((3, 2), shift=0),
        _TON[1].part((1, 0), shift=0),
    ]),
    Register(SETTING, "SETTING", 0x13, [
        Field("ilim", 7, "Current-limit threshold at low input voltage", Table("V", [600, 825], prefix="m")),
        Field("fpwm", (6, 4), "Frequency of internal dimming. It changes every duty", Table("Hz", PWM_HZ)),
        Field("ss_off", 3, "Turn spread spectrum off"),
        Field("ssl", 2, "Width of the spread spectrum, up and down", Table("%", [6, 3])),
        Field("sldet", (1, 0), "Voltage at a sink above which an LED counts as shorted",
              Table("V", [0, 3, 6, 8], names={0: "off"})),
    ]),
    Register(DISABLE, "DISABLE", 0x00, [
        Field("uv_sel", 7, "Input voltage at which the converter stops", Table("V", [2.9, 2.3])),
        Field("fast_ss", 6, "Soft-start in 25 ms, instead of 52 ms", only_while_off=True),
        Field("cp_dis", 5, "Stop the NGATE charge pump, on a board without the series MOSFET",
              only_while_off=True),
        *(Field(f"dis{n}", n - 1, f"OUT{n} is not used", only_while_off=True) for n in reversed(CHANNELS)),
    ]),
    Register(BSTMON, "BSTMON", 0x00, [status("vbstmon", (7, 0), "Voltage at BSTMON, 5.1 mV a step")]),
    *(Register(address, f"IOUT{n}", 0x00, [status(f"iout{n}", (7, 0), f"On-time current of string {n}")])
      for n, address in zip(CHANNELS, IOUTS, strict=True)),
    _per_string(OPEN, "OPEN", "o", "The string is open"),
    _per_string(SHORTGND, "SHORTGND", "sg", "The output was shorted to ground at start-up"),
    _per_string(SHORTED_LED, "SHORTED LED", "sl", "The string has a shorted LED"),
    Register(MASK, "MASK", 0x00, [
        Field("bstuvmask", 4, "Keep boost under- and overvoltage off FLTB"),
        Field("omask", 3, "Keep open strings off FLTB"),
        Field("sgmask", 2, "Keep shorts to ground off FLTB"),
        Field("otwmask", 1, "Keep the temperature warning off FLTB"),
        Field("slmask", 0, "Keep shorted LEDs off FLTB"),
    ]),
    Register(DIAG, "DIAG", 0x04, read_effect="clears HW_RST", fields=[
        status("irefoor", 5, "The IREF resistor is out of range"),
        status("bstuv", 4, "Boost undervoltage; the converter is latched off"),
        status("bstov", 3, "The boost output is at its overvoltage limit"),
        status("hw_rst", 2, "The chip has reset since this register was last read"),
        status("otw", 1, "The die is above 125 °C"),
        status("ot", 0, "Thermal shutdown"),
    ]),
)
# fmt: on
