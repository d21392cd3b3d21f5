"""Named sets of settings, and flipping between two of them on the live lamp."""

from dataclasses import replace

from elbench.devices.setup import Snapshot, unused_name
from elbench.errors import InputError

from .editing import Editor


class Snapshots:
    """Takes, recalls and deletes the bench's snapshots, and knows which two are A and B."""

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._session = editor.session
        self._document = editor.session.document
        self._chosen: dict[str, str] = {}
        self._showing = ""

    @property
    def sides(self) -> dict[str, str]:
        """The names of the snapshots on the sides "A" and "B". Until the user chooses, the first two."""
        names = self._document.setup.snapshots
        chosen = {side: name for side, name in self._chosen.items() if name in names}
        spare = (name for name in names if name not in chosen.values())
        sides = {}
        for side in ("A", "B"):
            if name := chosen.get(side) or next(spare, None):
                sides[side] = name
        return sides

    def choose(self, side: str, name: str) -> None:
        """Put a snapshot on side "A" or "B". If it is on the other side, the two swap."""
        sides = self.sides
        swapped = {other: sides.get(side, "") for other, held in sides.items() if held == name}
        self._chosen = sides | swapped | {side: name}

    def take(self, name: str, notes: str) -> None:
        """Store the present settings as a new snapshot. Raises InputError if the name is blank or taken.

        A lit chip gives what it holds. For one that is dark, perhaps from All off, the file's are stored.
        """
        setup = self._document.setup
        lit = self._session.lit()
        if not name.strip():
            raise InputError("give it a name")
        if name in setup.snapshots:
            raise InputError(f"there is a snapshot called {name} already")
        settings = {}
        for device_name, filed in setup.devices.items():
            device = self._session.shown(device_name) if device_name in lit else filed
            settings[device_name] = device.codes
        self._store({**setup.snapshots, name: Snapshot(settings, notes)})
        self._showing = name

    def annotate(self, name: str, notes: str) -> None:
        """Replace a snapshot's notes."""
        snapshots = self._document.setup.snapshots
        self._store({**snapshots, name: replace(snapshots[name], notes=notes)})

    def delete(self, name: str) -> None:
        self._store({key: each for key, each in self._document.setup.snapshots.items() if key != name})

    def recall(self, name: str) -> None:
        """Give the file and the chips a snapshot's settings. Raises InputError or TripError."""
        self._editor.recall(f"snapshot {name}", self._document.setup.snapshots[name].settings)
        self._showing = name

    def flip(self) -> None:
        """Recall B if A is showing, and otherwise A."""
        with self._session.reporting():
            sides = self.sides
            if len(sides) < 2:
                raise InputError("Flipping needs two snapshots. Take them with Tune > Snapshots")
            side = "B" if self._showing == sides["A"] else "A"
            changed = ", ".join(self.changes(sides[side])) or "nothing"
            self.recall(sides[side])
            self._session.notice.emit(f"Showing {side}: {sides[side]}. It changes {changed}")

    @property
    def next_name(self) -> str:
        """An unused name to suggest for the next snapshot."""
        return unused_name("Snapshot", self._document.setup.snapshots)

    def changes(self, name: str) -> list[str]:
        """Return the devices that a recall would change. With none, the snapshot is what is shown."""
        settings = self._document.setup.snapshots[name].settings
        return [device for device, codes in settings.items() if self._session.shown(device).codes != codes]

    @property
    def summary(self) -> str:
        """Both sides in a line, such as "A: Day (live)   B: Night". It is empty unless there are two."""
        sides = self.sides
        if len(sides) < 2:
            return ""
        in_use = "live" if self._session.live else "shown"
        texts = []
        for side, name in sides.items():
            text = f"{side}: {name[:20]}"
            if not self.changes(name):
                text += f" ({in_use})"
            texts.append(text)
        return "   ".join(texts)

    def _store(self, snapshots: dict[str, Snapshot]) -> None:
        self._document.change(replace(self._document.setup, snapshots=snapshots))
