"""What HV856's settings amount to, and what its board has to allow."""

from collections.abc import Iterator, Sequence

from ...devices.driver.chip import Device, Problem
from ...registers.scales import exceeds
from .table import CHANNELS

_ADAPTER_VOLTS = 3.3


def outputs_on(device: Device) -> set[str]:
    """Return the lamps that are driven, and "converter" if that runs."""
    outputs = {f"EL{n}" for n in CHANNELS if device.codes[f"el{n}"]}
    if outputs or device.codes["pwr_on"]:
        outputs.add("converter")
    return outputs


def tied(device: Device) -> Sequence[str]:
    """Return the settings of the outputs that the board wires in parallel."""
    parallel = str(device.board_value("parallel"))
    return parallel.split("+") if "+" in parallel else ()


def rules(device: Device) -> Iterator[Problem]:
    """Find unequal levels on parallel outputs, an unstated latch, and a VDD that does not suit."""
    together = tied(device)
    if len({device.codes[name] for name in together}) > 1:
        yield Problem(
            together[-1], f"{' and '.join(together)} are wired in parallel, and need the same level"
        )
    if "latch" not in device.board:
        harm = ", and gives the paralleled outputs unequal levels" if together else ""
        message = (
            f'it is not stated, so "extra-clock" is assumed. The wrong one lights the wrong lamps{harm}. '
            'Run "Check the latch" on the panel'
        )
        yield Problem("latch", message, warning=True, section="board")
    vdd = device.board_number("vdd")
    if exceeds(0.8 * vdd, _ADAPTER_VOLTS) or exceeds(_ADAPTER_VOLTS, vdd + 0.5):
        message = f"the adapter's 3.3 V logic suits VDD from 2.8 V to 4.1 V; at {vdd:g} V use a level shifter"
        yield Problem("vdd", message, warning=True, section="board")


def idle_reasons(device: Device) -> dict[str, str]:
    """Return the settings that have no effect now, each with the reason."""
    lit = any(device.codes[f"el{n}"] for n in CHANNELS)
    return {"pwr_on": "a lamp is on, which runs the converter anyway"} if lit else {}
