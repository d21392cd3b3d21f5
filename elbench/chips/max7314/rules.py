"""What each MAX7314 output really does, and the settings that mislead."""

from collections.abc import Iterator

from ...devices.driver.chip import Device, Problem
from ...registers.table import Codes
from .table import AS_OUTPUT, PORTS

OUTPUTS = (*(f"p{port}" for port in PORTS), "o16")
#: The intensity code for 16/16, at which an output has no PWM and ignores the master.
STATIC = 15


def is_output(codes: Codes, output: str) -> bool:
    """Say whether a port is an output and not an input, or O16 an output and not the interrupt."""
    if output == "o16":
        return not codes["interrupt_enable"]
    return codes[f"{output}_mode"] == AS_OUTPUT


def phases(codes: Codes) -> tuple[int, ...]:
    """Return the blink phases that the chip can be in."""
    return (0, 1) if codes["blink_enable"] else (0,)


def current_phase(codes: Codes) -> int:
    """Return the blink phase that the flip bit and the BLINK pin choose, or 0 while blink is off."""
    if not codes["blink_enable"]:
        return 0
    return codes["blink_flip"] ^ codes["blink_pin"]


def intensity_code(codes: Codes, output: str) -> int:
    """Return the intensity that is in force for the output: the global one, or its own."""
    return codes["o16_intensity" if codes["global_intensity"] else f"{output}_intensity"]


def is_static(codes: Codes, output: str) -> bool:
    """Say whether the output has no PWM, because the master is 0 or its intensity is 16/16."""
    return codes["master"] == 0 or intensity_code(codes, output) == STATIC


def duty(codes: Codes, output: str, phase: int) -> float:
    """Return the part of the time in which the output is low, and an LED on it is lit."""
    if not is_output(codes, output):
        return 0.0
    intensity = intensity_code(codes, output)
    low = 1.0 if is_static(codes, output) else (intensity + 1) / 16 * codes["master"] / 15
    return 1.0 - low if codes[f"{output}_phase{phase}"] else low


def outputs_on(device: Device) -> set[str]:
    """Return the outputs that are lit in any blink phase."""
    return {output.upper() for output in OUTPUTS if _is_lit(device.codes, output)}


def _is_lit(codes: Codes, output: str) -> bool:
    return any(duty(codes, output, phase) for phase in phases(codes))


def output_ports(device: Device) -> set[str]:
    """Return the mode setting of each port that is an output, lit or not."""
    return {f"p{port}_mode" for port in PORTS if is_output(device.codes, f"p{port}")}


def rules(device: Device) -> Iterator[Problem]:
    """Warn of the settings that do not do what they seem to."""
    codes = device.codes
    lit = [output for output in OUTPUTS if _is_lit(codes, output)]
    if codes["master"] == 0 and lit:
        yield Problem(
            "master", f"0 is not off: it stops PWM, and leaves {_names(lit)} fully on", warning=True
        )
    intensities = [f"p{port}_intensity" for port in PORTS if is_output(codes, f"p{port}")]
    dimmed = [setting for setting in intensities if codes[setting] != STATIC]
    if codes["global_intensity"] and dimmed:
        yield Problem(
            dimmed[0], "a port's own intensity does nothing while global_intensity is on", warning=True
        )
    static = [output for output in lit if intensity_code(codes, output) == STATIC]
    if 0 < codes["master"] < 15 and static:
        yield Problem("master", f"it does not dim {_names(static)}: 16/16 is static", warning=True)
    if codes["blink_pin"] and "blink" not in device.pins:
        yield Problem("blink_pin", "BLINK is not wired to the adapter, so it cannot be set", warning=True)


def _names(outputs: list[str]) -> str:
    return ", ".join(outputs).upper()


def idle_reasons(device: Device) -> dict[str, str]:
    """Return the settings that have no effect now, each with the reason."""
    codes = device.codes
    reasons: dict[str, str] = {}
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
        if is_output(codes, output):
            continue
        why = "INT/O16 is the interrupt output" if output == "o16" else f"{output.upper()} is an input"
        reasons[f"{output}_phase0"] = why
        reasons[f"{output}_phase1"] = why
        intensity_is_global = output == "o16" and codes["global_intensity"]
        if not intensity_is_global:
            reasons[f"{output}_intensity"] = why
    return reasons
