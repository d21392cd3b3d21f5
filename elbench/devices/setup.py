"""A whole bench: its devices and its trips."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace

from ..errors import InputError
from ..registers.table import Codes
from ..registers.units import did_you_mean
from .curve import Curve
from .driver.chip import Chip, Device
from .sequence import LampSequence, with_device_renamed


def unused_name(stem: str, taken: Container[str], joint: str = " ") -> str:
    """Return `stem`, or if that is taken the first free one of "stem 2", "stem 3" and so on."""
    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}{joint}{number}"
    return name


@dataclass(frozen=True)
class Trips:
    """The conditions on which the bench turns everything off by itself, while it is being watched."""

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
    """A saved state of the bench's settings, which can be recalled."""

    #: Whole sets of settings, by device. A device that was added later has none.
    settings: Mapping[str, Codes]
    notes: str = ""


@dataclass(frozen=True)
class Setup:
    """The contents of a bench file: devices, trips, snapshots, dimming tables and sequences.

    It never changes, and touches no chip. The methods that edit it return a new setup.
    """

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
        """Return the device of that name. Raises InputError, with a suggestion, if there is none."""
        if not isinstance(name, str) or name not in self.devices:
            raise InputError(f"there is no device {name!r}{did_you_mean(str(name), self.devices)}")
        return self.devices[name]

    def free_name(self, chip: Chip) -> str:
        """Return a name for a new device of this chip that no other device has."""
        return unused_name(chip.name.lower(), self.devices, "_")

    def curve(self, name: str) -> Curve:
        """Return the dimming table of that name. Raises InputError if there is none."""
        if name not in self.curves:
            raise InputError(f"there is no table {name!r}{did_you_mean(name, self.curves)}")
        return self.curves[name]

    def sequence(self, name: str) -> LampSequence:
        """Return the sequence of that name. Raises InputError if there is none."""
        if name not in self.sequences:
            raise InputError(f"there is no sequence {name!r}{did_you_mean(name, self.sequences)}")
        return self.sequences[name]

    def with_curve(self, name: str, curve: Curve) -> "Setup":
        """Return the setup with this dimming table added, or in place of the one of that name."""
        if not name.strip():
            raise InputError("a table needs a name")
        self.device(curve.device)  # raises if the table's device is not on the bench
        return replace(self, curves={**self.curves, name: curve})

    def with_device(self, device: Device, replacing: str | None = None) -> "Setup":
        """Return the setup with the device added, or in place of `replacing` or of its namesake.

        Snapshots, tables and sequences follow a new name. If the chip is another, they lose the old device.
        """
        devices = [device if name == replacing else old for name, old in self.devices.items()]
        old = self.devices.get(replacing or device.name)
        if old is None:
            kept = self
        elif old.chip is device.chip:
            kept = self._renaming(old.name, device.name)
        else:
            kept = self._renaming(old.name, None)
        return replace(kept, devices={each.name: each for each in (*devices, device)})

    def without_device(self, name: str) -> "Setup":
        """Return the setup without the device, and without its part in snapshots, tables and sequences."""
        devices = {key: device for key, device in self.devices.items() if key != name}
        return replace(self._renaming(name, None), devices=devices)

    def at(self, snapshot: str) -> "Setup":
        """Return the setup with a snapshot's settings."""
        if snapshot not in self.snapshots:
            raise InputError(f"there is no snapshot {snapshot!r}{did_you_mean(snapshot, self.snapshots)}")
        settings = self.snapshots[snapshot].settings
        devices = {name: device.changed(settings.get(name, {})) for name, device in self.devices.items()}
        return replace(self, devices=devices)

    def _renaming(self, old: str, new: str | None) -> "Setup":
        """Return the setup with a device renamed in its snapshots, tables and sequences.

        If `new` is None, the device is dropped from them. `devices` is left as it is.
        """
        if old == new:
            return self
        snapshots = {
            title: replace(snapshot, settings=with_device_renamed(snapshot.settings, old, new))
            for title, snapshot in self.snapshots.items()
        }
        curves = {}
        for title, curve in self.curves.items():
            device = new if curve.device == old else curve.device
            if device:
                curves[title] = replace(curve, device=device)
        sequences = {title: sequence.renaming(old, new) for title, sequence in self.sequences.items()}
        return replace(self, snapshots=snapshots, curves=curves, sequences=sequences)
