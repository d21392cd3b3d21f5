"""What a model's registers drive, decoded from the datasheets and not from elbench's tables."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from elbench.chips.hv856.model import Hv856Model
from elbench.chips.max7314.model import Max7314Model
from elbench.chips.max8831.model import Max8831Model
from elbench.chips.max14521e.model import Max14521eModel
from elbench.chips.max25014.model import Max25014Model

_FPWM_HZ = (153, 203, 305, 610, 980, 1220, 1401, 1634)
_PREFIXES = {"": 1, "k": 1e3, "M": 1e6, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_LIMIT = re.compile(r"([\d.]+)(?:/\d+)? *([kMmuµμn]?)(Vpp|V|A|Hz|s|%|)")


@dataclass(frozen=True)
class Drive:
    #: The enable bits that are set.
    switches: frozenset = frozenset()
    #: How hard each driven output is driven, on a scale of its own.
    levels: dict = field(default_factory=dict)
    #: What the driven outputs get, by (name of a limit, unit).
    figures: dict = field(default_factory=dict)
    #: The highest on-time current that the registers alone decide, on a chip that a current trip watches.
    milliamps: float = 0.0

    @property
    def on(self):
        return self.switches | self.levels.keys()


@dataclass(frozen=True)
class Decoder:
    """What the referee knows of one kind of chip."""

    #: Gives what a model drives.
    drive: Callable
    #: Gives everything in a model that a write can change, by register.
    settings: Callable
    #: By register: the bits that All off changes. A dip that clears only these loses nothing.
    switch_bits: dict


DECODERS = {
    Hv856Model: Decoder(lambda model: _hv856(model.latched), lambda model: {"frame": model.latched}, {}),
    Max14521eModel: Decoder(
        lambda model: _max14521e(tuple(model.registers[n] for n in range(6)), tuple(model.applied)),
        lambda model: {n: model.registers[n] for n in range(0x02, 0x0A)} | {0x01: model.registers[0x01] & 1},
        dict.fromkeys((0x01, 0x06, 0x07, 0x08, 0x09), 0xFF),
    ),
    Max8831Model: Decoder(
        lambda model: _max8831(model.registers[0x00], tuple(model.registers[n] for n in range(0x0B, 0x10))),
        lambda model: {n: value for n, value in model.registers.items() if n < 0x2D},
        {0x00: 0xFF},
    ),
    Max7314Model: Decoder(
        lambda model: _max7314(tuple(model.registers.get(n, 0) for n in range(0x18))),
        lambda model: dict(model.registers),
        {0x06: 0xFF, 0x07: 0xFF},
    ),
    # 3F leaves out CONVERT, which comes and goes with the sampling.
    Max25014Model: Decoder(
        lambda model: _max25014(
            (0, 0, model.registers[0x02] & 0x3F, *(model.registers[n] for n in range(0x03, 0x14))),
            model._reference_ua,
        ),
        lambda model: (
            {n: model.registers[n] for n in (*range(0x03, 0x14), 0x1E)} | {0x02: model.registers[0x02] & 0x3F}
        ),
        {0x02: 0x20},
    ),
}


def _decoder(model):
    assert type(model) in DECODERS, f"the referee cannot judge a {type(model).__name__}: add it to DECODERS"
    return DECODERS[type(model)]


def drive_of(model):
    return _decoder(model).drive(model)


def settings_of(model):
    return _decoder(model).settings(model)


def without_switches(model, settings):
    switch_bits = _decoder(model).switch_bits
    return settings | {register: settings[register] & ~bits for register, bits in switch_bits.items()}


def limits_passed(drive, limits):
    """The figures that are beyond a limit, by its name. More is worse."""
    passed = {}
    for name, text in limits.items():
        number, prefix, unit = _LIMIT.fullmatch(str(text).strip()).groups()
        bound = float(number) * _PREFIXES[prefix]
        figure = drive.figures.get((name, unit))
        if figure is None:
            continue
        if name == "fsw_min" and figure < bound * 0.999:
            passed[name] = -figure
        elif name != "fsw_min" and figure > bound * 1.001:
            passed[name] = figure
    return passed


@lru_cache(maxsize=4096)
def _max25014(registers, reference_ua):
    if not registers[0x02] & 0x20:
        return Drive()
    full_ma = (45 + 5 * (registers[0x02] & 0x0F)) * reference_ua / (1.25 / 49.9e3 * 1e6)
    hertz = _FPWM_HZ[registers[0x12] >> 4 & 7]
    by_dim_pin, hybrid = registers[0x03] & 0x08, registers[0x03] & 0x04

    def duty_of(index):
        ticks = registers[4 + 2 * index] << 10 | registers[5 + 2 * index] << 2
        ticks |= registers[0x0C] >> 2 * index & 3
        return min(max(ticks, 10) * 50e-9 * hertz, 1.0) if ticks else 0.0

    levels, milliamps = {}, 0.0
    figures = {("iset", "A"): full_ma / 1e3, ("fpwm", "Hz"): hertz}
    for index in range(4):
        duty = 1.0 if by_dim_pin else duty_of(index)
        if hybrid and duty and not by_dim_pin:
            duty = duty_of(0)
        if registers[0x13] >> index & 1 or not duty:
            continue
        levels[f"OUT{index + 1}"] = full_ma * duty
        figures[f"ton{index + 1}", "%"] = 100 * duty
        figures[f"ton{index + 1}", "s"] = duty / hertz
        if not hybrid:
            milliamps = full_ma
        elif not by_dim_pin:
            milliamps = full_ma * max(duty, 2 ** (registers[0x03] & 3) / 16)
    return Drive(frozenset({"boost"}), levels, figures, milliamps)


@lru_cache(maxsize=4096)
def _max14521e(registers, applied):
    if not registers[0x01] & 1:
        return Drive()
    lamp_hz = (50 << (registers[0x02] >> 6)) * (1 + (registers[0x02] & 0x3F) / 63)
    boost_hz = (400e3 if registers[0x04] & 0x10 else 800e3) * (1 + (registers[0x04] & 0x0F) / 15)
    levels, figures = {}, {}
    for index, contents in enumerate(applied):
        follows_aux = registers[0x05] >> index & 1 and not registers[0x05] & 0x80
        volts = 150.0 if follows_aux else 150 * (contents & 0x1F) / 31
        if volts:
            levels[f"EL{index + 1}"] = volts**2.6 * lamp_hz**0.8  # as the model's lamps glow
            figures[f"el{index + 1}_peak", "V"] = volts
            figures[f"el{index + 1}_peak", "Vpp"] = 2 * volts
    if levels:
        figures |= {("fel", "Hz"): lamp_hz, ("fsw", "Hz"): boost_hz, ("fsw_min", "Hz"): boost_hz}
    return Drive(frozenset({"EN"}), levels, figures)


@cache
def _max8831_milliamps():
    """By (table, code), from the datasheet's Tables 1 and 2."""
    with (Path(__file__).parents[2] / "data" / "max8831_currents.csv").open() as file:
        _, *rows = csv.reader(file)
    return {(int(table), int(code, 0)): float(milliamps) for table, code, milliamps in rows}


@lru_cache(maxsize=4096)
def _max8831(enables, codes):
    currents = {
        index + 1: _max8831_milliamps()[1 if index < 2 else 2, code]
        for index, code in enumerate(codes)
        if enables >> index & 1
    }
    return Drive(
        levels={f"LED{n}": milliamps for n, milliamps in currents.items()},
        figures={(f"led{n}_current", "A"): milliamps / 1e3 for n, milliamps in currents.items()},
    )


@lru_cache(maxsize=4096)
def _max7314(registers):
    config, master = registers[0x0F], registers[0x0E] >> 4
    levels, figures = {}, {}
    for port in range(17):
        if port == 16:
            name, is_input, sixteenths = "O16", config & 0x08, (registers[0x0E] & 0x0F) + 1
            phase_bits = [config >> 4 & 1, config >> 5 & 1]
        else:
            half, bit = divmod(port, 8)
            name, is_input = f"P{port}", registers[0x06 + half] >> bit & 1
            own = registers[0x10 + port // 2] >> 4 * (port % 2)
            sixteenths = ((registers[0x0E] if config & 0x04 else own) & 0x0F) + 1
            phase_bits = [registers[0x02 + half] >> bit & 1, registers[0x0A + half] >> bit & 1]
        low = 1.0 if master == 0 or sixteenths == 16 else sixteenths / 16 * master / 15
        duty = max(1 - low if high else low for high in phase_bits[: 2 if config & 1 else 1])
        if duty and not is_input:
            levels[name] = duty
            figures[f"{name.lower()}_duty", "%"] = 100 * duty
    if levels:
        figures |= {("duty", "%"): 100 * max(levels.values()), ("master", ""): master}
    return Drive(levels=levels, figures=figures)


def _hv856(bits):
    sevenths = {n: int(bits[3 * n - 3 : 3 * n], 2) for n in (1, 2, 3)}
    return Drive(
        frozenset({"converter"} if "1" in bits else ()),
        {f"EL{n}": level for n, level in sevenths.items() if level},
        {(f"el{n}", ""): level for n, level in sevenths.items()},
    )
