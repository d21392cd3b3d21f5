"""MAX25014 for the Linux driver, which always runs internal hybrid dimming at 153 Hz."""

from collections.abc import Iterator, Mapping, Sequence

from ...devices.driver.chip import Device
from ...devices.driver.devicetree import Binding, Node, Property
from .rules import used_strings
from .scales import on_time
from .table import CHANNELS, DISABLE, IMODE, ISET, SETTING, TABLE, TON_BYTES, TON_LSBS

#: The settings that the Linux driver gives the chip, whatever the node says.
_LINUX_CODES = TABLE.power_on | {"enable": 1, "dim_ext": 0, "hdim": 1, "fpwm": 0}
#: The registers that it writes, in its order.
_LINUX_WRITES = (DISABLE, IMODE, SETTING, TON_LSBS, *TON_BYTES[:2], ISET)
_TICKS_PER_PERCENT = 1307
#: The settings that a node's properties stand for.
_CARRIED = ("iset", *(f"dis{n}" for n in CHANNELS), *(f"ton{n}" for n in CHANNELS))


def node(device: Device) -> Node:
    """Return the node that comes closest to the device's settings."""
    brightness = round(_duty_percent(device, 1)) if device.codes["enable"] else 0
    left_out = [*_settings_left_out(device), *_duties_left_out(device, brightness)]
    return Node("backlight", BINDING.compatible, _properties(device, brightness), left_out)


def _duty_percent(device: Device, string: int) -> float:
    return 100 * on_time(device).duty(device.codes[f"ton{string}"])


def _settings_left_out(device: Device) -> Iterator[str]:
    linux = device.changed(_LINUX_CODES)
    for name, code in device.codes.items():
        if name not in _CARRIED and code != linux.codes[name]:
            yield f"{name} = {device.text(name)}: the driver uses {linux.text(name)}"


def _duties_left_out(device: Device, brightness: int) -> Iterator[str]:
    for string in used_strings(device):
        percent = _duty_percent(device, string)
        follows_ton1 = string > 1 and device.codes["hdim"] and device.codes[f"ton{string}"]
        only_one_is_dark = (percent == 0) != (brightness == 0)
        if not follows_ton1 and (abs(percent - brightness) > 0.05 or only_one_is_dark):
            yield f"ton{string} = {percent:.4g} %: the driver gives every string {brightness} %"


def _properties(device: Device, brightness: int) -> list[Property]:
    used = used_strings(device)
    current_text = f"{device.text('iset')} at R_IREF = {device.board_value('r_iref')}"
    brightness_text = f"{brightness} %"
    if not device.codes["enable"]:
        brightness_text += ", as enable is off"
    properties = [
        Property("maxim,iset", [device.codes["iset"]], current_text),
        Property("maxim,strings", [int(n in used) for n in CHANNELS], "OUT1 to OUT4; 1 is in use"),
        Property("default-brightness", [brightness], brightness_text),
    ]
    if "en" in device.pins:
        # A label that no board has: a guessed line number would drive somebody else's pin.
        comment = "EN, active high. Change the label and the first 0 to your GPIO controller and line"
        properties.append(Property("enable-gpios", ["&your_gpio", 0, 0], comment))
    return properties


def _writes(cells: Mapping[str, Sequence[int]]) -> list[tuple[int, int]]:
    """Return the (register, value) writes that the driver makes for a node with these properties."""
    # Later versions of the binding list the strings in use, from 0, in a child node.
    sources = cells.get("led-sources", range(len(CHANNELS)))
    used = cells.get("maxim,strings", [int(n - 1 in sources) for n in CHANNELS])
    if len(used) != len(CHANNELS) or not set(used) <= {0, 1} or not set(sources) <= {0, 1, 2, 3}:
        raise ValueError("maxim,strings has to be four cells of 0 or 1, and led-sources numbers from 0 to 3")
    codes = _LINUX_CODES | {f"dis{n}": 1 - used[n - 1] for n in CHANNELS}
    codes["iset"] = _single_cell(cells, "maxim,iset", default=11, most=15)
    codes["ton1"] = _TICKS_PER_PERCENT * _single_cell(cells, "default-brightness", default=50, most=100)
    image = TABLE.encode(codes)
    return [(register, image[register]) for register in _LINUX_WRITES]


def _single_cell(cells: Mapping[str, Sequence[int]], name: str, *, default: int, most: int) -> int:
    given = cells.get(name, [default])
    if len(given) != 1 or not 0 <= given[0] <= most:
        raise ValueError(f"{name} has to be one number from 0 to {most}")
    return given[0]


BINDING = Binding(
    "maxim,max25014", ("maxim,iset", "maxim,strings", "led-sources", "default-brightness"), _writes
)
