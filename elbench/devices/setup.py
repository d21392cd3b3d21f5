"""A whole bench: its devices and its trips."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from ..errors import InputError
from ..registers.table import Codes
from ..registers.units import did_you_mean
from .curve import Curve
from .driver.chip import Chip, Device
from .sequence import LampSequence


def unused_name(stem: str, taken: Container[str], joint: str = " ") -> str:
    return next(name for n in count(1) if (name := stem + f"{joint}{n}" * (n > 1)) not in taken)


@dataclass(frozen=True)
class Trips:
    """What makes the bench turn everything off by itself, while it is being watched."""

    current_a: float | None = None
    boost_v: float | None = None
    on_fault: bool = False

    @property
    def any_set(self) -> bool:
        return self != Trips()

    @property
    def measured(self) -> list[str]:
        """The names of the trips that are set and need an ADC."""
        return [name for name, level in (("current", self.current_a), ("boost", self.boost_v)) if level]


@dataclass(frozen=True)
class Snapshot:
    #: Whole sets of settings, by device. A device that was added later has none.
    settings: Mapping[str, Codes]
    notes: str = ""


@dataclass(frozen=True)
class Setup:
    """The contents of a bench file."""

    devices: Mapping[str, Device] = field(default_factory=dict)
    name: str = ""
    notes: str = ""
    trips: Trips = Trips()
    #: Legal settings that will not do what they seem to, found when the file was read.
    warnings: tuple[str, ...] = field(default=(), compare=False)
    #: A note for each value between two steps.
    rounded: tuple[str, ...] = field(default=(), compare=False)
    #: The text that it was read from, whose comments and spelling a save keeps.
    source: str = field(default="", compare=False, repr=False)
    snapshots: Mapping[str, Snapshot] = field(default_factory=dict)
    #: A note, if the file's code page had to be guessed.
    guessed: str = field(default="", compare=False)
    curves: Mapping[str, Curve] = field(default_factory=dict)
    sequences: Mapping[str, LampSequence] = field(default_factory=dict)

    def device(self, name: str) -> Device:
        if not isinstance(name, str) or name not in self.devices:
            raise InputError(f"there is no device {name!r}{did_you_mean(str(name), self.devices)}")
        return self.devices[name]

    def free_name(self, chip: Chip) -> str:
        """For a new device."""
        return unused_name(chip.name.lower(), self.devices, "_")

    def curve(self, name: str) -> Curve:
        if name not in self.curves:
            raise InputError(f"there is no table {name!r}{did_you_mean(name, self.curves)}")
        return self.curves[name]

    def sequence(self, name: str) -> LampSequence:
        if name not in self.sequences:
            raise InputError(f"there is no sequence {name!r}{did_you_mean(name, self.sequences)}")
        return self.sequences[name]

    def with_curve(self, name: str, curve: Curve) -> "Setup":
        if not name.strip():
            raise InputError("a table needs a name")
        self.device(curve.device)
        return replace(self, curves={**self.curves, name: curve})

    def with_device(self, device: Device, replacing: str | None = None) -> "Setup":
        """Adds the device, or puts it in the place of the one called `replacing`, or of its namesake."""
        devices = [device if name == replacing else old for name, old in self.devices.items()]
        old = self.devices.get(replacing or device.name)
        kept = self._renaming(old.name, device.name if old.chip is device.chip else None) if old else self
        return replace(kept, devices={each.name: each for each in (*devices, device)})

    def without_device(self, name: str) -> "Setup":
        devices = {key: device for key, device in self.devices.items() if key != name}
        return replace(self._renaming(name, None), devices=devices)

    def at(self, snapshot: str) -> "Setup":
        """The bench with a snapshot's settings."""
        if snapshot not in self.snapshots:
            raise InputError(f"there is no snapshot {snapshot!r}{did_you_mean(snapshot, self.snapshots)}")
        settings = self.snapshots[snapshot].settings
        return replace(self, devices={n: d.changed(settings.get(n, {})) for n, d in self.devices.items()})

    def _renaming(self, old: str, new: str | None) -> "Setup":
        """With all that names a device under its new name, or without it."""

        def renamed(settings: Mapping[str, Codes]) -> dict[str, Codes]:
            return {key: codes for name, codes in settings.items() if (key := new if name == old else name)}

        if old == new:
            return self
        snapshots = {
            title: replace(each, settings=renamed(each.settings)) for title, each in self.snapshots.items()
        }
        curves = {
            title: replace(each, device=device)
            for title, each in self.curves.items()
            if (device := new if each.device == old else each.device)
        }
        sequences = {title: each.renaming(old, new) for title, each in self.sequences.items()}
        return replace(self, snapshots=snapshots, curves=curves, sequences=sequences)
