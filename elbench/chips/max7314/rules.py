"""What each MAX7314 output really does, and the settings that mislead."""

from collections.abc import Iterator

from ...devices.driver.chip import Device, Problem
from ...registers.table import Codes
from .table import PORTS

OUTPUTS = (*(f"p{port}" for port in PORTS), "o16")
STATIC = 15


def is_output(codes: Codes, output: str) -> bool:
    return not codes["interrupt_enable" if output == "o16" else f"{output}_mode"]


def phases(codes: Codes) -> tuple[int, ...]:
    return (0, 1) if codes["blink_enable"] else (0,)


def current_phase(codes: Codes) -> int:
    return codes["blink_enable"] & (codes["blink_flip"] ^ codes["blink_pin"])


def intensity_code(codes: Codes, output: str) -> int:
    return codes["o16_intensity" if codes["global_intensity"] else f"{output}_intensity"]


def duty(codes: Codes, output: str, phase: int) -> float:
    """The part of the time in which the output is low, and an LED on it is lit."""
    if not is_output(codes, output):
        return 0.0
    intensity = intensity_code(codes, output)
    static = codes["master"] == 0 or intensity == STATIC
    low = 1.0 if static else (intensity + 1) / 16 * codes["master"] / 15
    return 1.0 - low if codes[f"{output}_phase{phase}"] else low


def outputs_on(device: Device) -> set[str]:
    codes = device.codes
    return {output.upper() for output in OUTPUTS if any(duty(codes, output, p) for p in phases(codes))}


def output_ports(device: Device) -> set[str]:
    return {f"p{port}_mode" for port in PORTS if is_output(device.codes, f"p{port}")}


def rules(device: Device) -> Iterator[Problem]:
    codes = device.codes
    outputs = [output for output in OUTPUTS if is_output(codes, output)]

    def names(selected: list[str]) -> str:
        return ", ".join(output.upper() for output in selected)

    lit = [output for output in outputs if output.upper() in outputs_on(device)]
    if codes["master"] == 0 and lit:
        yield Problem("master", f"0 is not off: it stops PWM, and leaves {names(lit)} fully on", warning=True)
    own = [f"{out}_intensity" for out in outputs if out != "o16" and codes[f"{out}_intensity"] != STATIC]
    if codes["global_intensity"] and own:
        yield Problem(
            own[0], "a port's own intensity does nothing while global_intensity is on", warning=True
        )
    static = [output for output in lit if intensity_code(codes, output) == STATIC]
    if 0 < codes["master"] < 15 and static:
        yield Problem("master", f"it does not dim {names(static)}: 16/16 is static", warning=True)
    if codes["blink_pin"] and "blink" not in device.pins:
        yield Problem("blink_pin", "BLINK is not wired to the adapter, so it cannot be set", warning=True)


def idle_reasons(device: Device) -> dict[str, str]:
    codes, reasons = device.codes, dict[str, str]()
    if not codes["blink_enable"]:
        blinking = ("blink_flip", "blink_pin", *(f"{output}_phase1" for output in OUTPUTS))
        reasons |= dict.fromkeys(blinking, "blink is off")
    if "blink" not in device.pins:
        reasons["blink_pin"] = "BLINK is not wired to the adapter (the box shows its level)"
    if codes["global_intensity"]:
        reasons |= {f"p{port}_intensity": "the global intensity is in use" for port in PORTS}
    if codes["master"] == 0:
        reasons |= {f"{output}_intensity": "the master is 0, which stops PWM" for output in OUTPUTS}
    for output in OUTPUTS:
        if not is_output(codes, output):
            why = "INT/O16 is the interrupt output" if output == "o16" else f"{output.upper()} is an input"
            shared = output == "o16" and codes["global_intensity"]
            parts = ("phase0", "phase1") if shared else ("phase0", "phase1", "intensity")
            reasons |= {f"{output}_{part}": why for part in parts}
    return reasons
