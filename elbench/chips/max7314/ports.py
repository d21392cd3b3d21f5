"""A MAX7314 port as a lamp: input, off, on, dimmed or blinking.

A choice leaves the other ports as they look.
"""

from ...registers.table import Codes
from .rules import OUTPUTS, STATIC, is_output, is_static
from .table import AS_INPUT, AS_OUTPUT

MODES = ("input", "off", "on", "dimmed", "blinking")
#: The mode of a port with a phase bit of 1 under PWM. It can be found, but not chosen.
INVERTED = "inverted"
#: The intensity code for 8/16, which a static port gets when it is first dimmed.
_HALF_INTENSITY = 7


def mode_of(codes: Codes, port: str) -> str:
    """Return the port's mode: one of MODES, or INVERTED."""
    if not is_output(codes, port):
        return "input"
    if codes["blink_enable"] and codes[f"{port}_phase0"] != codes[f"{port}_phase1"]:
        return "blinking"
    high = codes[f"{port}_phase0"]
    if is_static(codes, port):
        return "off" if high else "on"
    return INVERTED if high else "dimmed"


def own_intensities(codes: Codes) -> dict[str, int]:
    """Return the change that gives each port a working intensity of its own, with no change of light."""
    change: dict[str, int] = {}
    if codes["global_intensity"]:
        change = {f"{each}_intensity": codes["o16_intensity"] for each in OUTPUTS} | {"global_intensity": 0}
    if not codes["master"]:
        change |= {f"{each}_intensity": STATIC for each in OUTPUTS} | {"master": 15}
    return {name: code for name, code in change.items() if codes[name] != code}


def mode_codes(codes: Codes, port: str, mode: str) -> dict[str, int]:
    """Return the change that puts the port in one of MODES."""
    if mode == "input":
        return {f"{port}_mode": AS_INPUT}
    change = {f"{port}_mode": AS_OUTPUT}
    intensity = f"{port}_intensity"
    if mode == "dimmed":
        change |= own_intensities(codes)
        code = change.get(intensity, codes[intensity])
        change[intensity] = _HALF_INTENSITY if code == STATIC else code
    elif not is_static(codes, port):
        change |= own_intensities(codes)
        change[intensity] = STATIC
    if mode == "blinking" and not codes["blink_enable"]:
        # With equal phases, the other outputs do not start to blink.
        change |= {f"{each}_phase1": codes[f"{each}_phase0"] for each in OUTPUTS}
        change["blink_enable"] = 1
    change[f"{port}_phase0"] = int(mode == "off")
    change[f"{port}_phase1"] = int(mode in ("off", "blinking"))
    return change
