"""What MAX14521E's settings amount to, and which of them do not go together."""

from collections.abc import Iterator

from ...devices.driver.chip import Device, Problem
from ...registers.scales import exceeds
from .table import CHANNELS, PEAK

HIGH_VBAT_VOLTS = 5.5
_LOW_FSW_HZ = 800e3
_RISK = "which can saturate the inductor, and with VBAT above 5.5 V destroy the chip"
_FULL_SCALE_VOLTS = PEAK.value(PEAK.steps[-1])


def follows_aux(device: Device, channel: int) -> bool:
    """Say whether AUX sets this lamp's voltage."""
    return bool(device.codes[f"au{channel}"]) and not device.codes["fr_am"]


def sets_frequency(device: Device) -> bool:
    """Say whether AUX sets the lamps' frequency. FR_AM without all AU bits has no audio effect at all."""
    return bool(device.codes["fr_am"]) and all(device.codes[f"au{n}"] for n in CHANNELS)


def audio_mode(device: Device) -> str:
    """Return what AUX modulates: "frequency", "amplitude" or "off"."""
    if sets_frequency(device):
        return "frequency"
    return "amplitude" if any(follows_aux(device, n) for n in CHANNELS) else "off"


def audio_codes(device: Device, mode: str) -> dict[str, int]:
    """Return FR_AM and all AU bits for an audio mode, so that one write can set it.

    Amplitude takes only the lamps that are in use.
    """
    codes = {"fr_am": int(mode == "frequency")}
    for channel in CHANNELS:
        follows = mode == "frequency" or (mode == "amplitude" and _in_use(device, channel))
        codes[f"au{channel}"] = int(follows)
    return codes


def _in_use(device: Device, channel: int) -> bool:
    """Say whether the lamp gets a voltage once the chip is enabled."""
    return bool(device.codes[f"el{channel}_peak"]) or follows_aux(device, channel)


def outputs_on(device: Device) -> set[str]:
    """Return the lamps that get a voltage."""
    if not device.codes["enable"]:
        return set()
    return {f"EL{n}" for n in CHANNELS if _in_use(device, n)}


def volts_pp(device: Device) -> float:
    """Return the highest peak-to-peak voltage on any lamp. One that follows AUX counts as full scale."""
    if not device.codes["enable"]:
        return 0.0
    peaks = [_FULL_SCALE_VOLTS if follows_aux(device, n) else device.value(f"el{n}_peak") for n in CHANNELS]
    return 2 * max(peaks)


def rules(device: Device) -> Iterator[Problem]:
    """Find the audio settings and switching frequencies that pass a limit, mislead or are risky."""
    yield from _audio_problems(device)
    yield from _boost_problems(device)


def _audio_problems(device: Device) -> Iterator[Problem]:
    codes = device.codes
    if codes["fr_am"] and not sets_frequency(device):
        yield Problem(
            "fr_am", "AUX has no effect: frequency modulation needs all of au1 to au4 on", warning=True
        )
    if sets_frequency(device) and "fel" in device.limits:
        message = f"AUX sets the lamps' frequency, and can pass the limit of {device.limits['fel']} on fel"
        yield Problem("fr_am", message, warning=True)
    if codes["fr_am"] and codes["no_sample"]:
        yield Problem("no_sample", "it has no effect while fr_am is on", warning=True)
    for channel in CHANNELS:
        if not follows_aux(device, channel):
            continue
        if exceeds(_FULL_SCALE_VOLTS, device.ceiling(f"el{channel}_peak")):
            limit = device.limits[f"el{channel}_peak"]
            yield Problem(
                f"au{channel}", f"AUX can drive EL{channel} to 150 V peak, past its limit of {limit}"
            )
        else:
            yield Problem(f"au{channel}", f"AUX sets EL{channel}'s voltage, up to 300 Vpp", warning=True)


def _boost_problems(device: Device) -> Iterator[Problem]:
    hertz = device.value("fsw")
    text = device.text("fsw")
    lowest = device.extra_limit("fsw_min")
    if lowest and exceeds(lowest, hertz):
        yield Problem("fsw", f"{text} is below its limit, fsw_min = {device.limits['fsw_min']}")
    advice = "start at 1600 kHz, and come down while you measure the inductor's current"
    vbat = device.board_number("vbat")
    if exceeds(vbat, HIGH_VBAT_VOLTS) and not lowest:
        message = (
            f"with VBAT at {vbat:g} V, above 5.5 V, a wrong fsw can destroy the chip; {advice}. "
            "Then set the limit fsw_min"
        )
        yield Problem("fsw", message, warning=True)
    if "fsw" in device.unstated and device.codes["fsw"] == device.chip.table.power_on["fsw"]:
        yield Problem("fsw", f"it is left at its power-on value, {text}, {_RISK}; {advice}", warning=True)
    elif hertz < _LOW_FSW_HZ:
        yield Problem("fsw", f"it is {text}, {_RISK}; {advice}", warning=True)


def idle_reasons(device: Device) -> dict[str, str]:
    """Return the settings that have no effect now, each with the reason."""
    if sets_frequency(device):
        return {"fel": "AUX sets the frequency", "no_sample": "AUX sets the frequency"}
    reasons = {f"el{n}_peak": f"AUX sets EL{n}'s voltage" for n in CHANNELS if follows_aux(device, n)}
    reasons["auxdiv"] = "AUX does not set the frequency"
    return reasons
