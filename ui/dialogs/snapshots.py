"""Takes, recalls and compares snapshots."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ..state.session import Session
from ..state.snapshots import Snapshots
from ..widgets.forms import Listing, entry
from ..widgets.labels import note
from ..widgets.layouts import button, row
from . import prompts
from .base import Dialog
from .compare import CompareDialog


class SnapshotDialog(Dialog):
    """Lists the bench's snapshots, with buttons that act on the selected one."""

    def __init__(self, session: Session, snapshots: Snapshots, parent: QWidget) -> None:
        super().__init__(parent, "Snapshots")
        self._session = session
        self._snapshots = snapshots
        self._names: list[str] = []
        self.listing = Listing("Snapshots", "Side", "Name", "Recalling it changes", "Notes")
        self.name = entry("snapshot name", "", "Name")
        self.notes = entry("snapshot notes", "", "Notes")
        self.take = button("Take", self._take, "Keep the present settings under this name")
        self.on_selected = {
            text: button(text, lambda action=action: self._on_selected(action))  # type: ignore[misc]
            for text, action in self._actions().items()
        }
        self.lay_out(
            row(self.name, self.notes, self.take),
            self.listing,
            row(*self.on_selected.values(), None),
            note("Snapshots are saved in the bench file. They do not turn outputs on after All off."),
            buttons=[button("Flip A/B  (F9)", snapshots.flip), button("Compare…", self._compare)],
        )
        self.resize(640, 360)
        self.name.returnPressed.connect(self._take)
        self._shown_rows: object = None
        session.changed.connect(self._refresh)
        self._refresh()

    def _actions(self) -> dict[str, Callable[[str], None]]:
        """Return what each button does with the selected snapshot's name, by the button's text."""
        return {
            "Recall": self._snapshots.recall,
            "Use as A": lambda name: self._snapshots.choose("A", name),
            "Use as B": lambda name: self._snapshots.choose("B", name),
            "Edit notes…": self._annotate,
            "Delete": self._delete,
        }

    def _rows(self) -> list[tuple[str, str, str, str]]:
        """Return each snapshot's side (A or B), name, what recalling it changes, and notes."""
        sides = {name: side for side, name in self._snapshots.sides.items()}
        no_change = "nothing: it is live" if self._session.live else "nothing"
        rows = []
        for name, snapshot in self._session.document.setup.snapshots.items():
            changes = ", ".join(self._snapshots.changes(name)) or no_change
            rows.append((sides.get(name, ""), name, changes, snapshot.notes))
        return rows

    def _refresh(self) -> None:
        """Fill the list again if it has changed. A new snapshot is selected; otherwise the same row stays."""
        rows = self._rows()
        if rows == self._shown_rows:
            return
        last_row = len(rows) - 1
        has_grown = self._shown_rows is not None and len(rows) > len(self._names)
        selected_row = last_row if has_grown else max(self.listing.currentIndex().row(), 0)
        self._names = list(self._session.document.setup.snapshots)
        self._shown_rows = rows
        self.name.setPlaceholderText(self._snapshots.next_name)
        self.listing.fill(rows)
        if item := self.listing.topLevelItem(min(selected_row, last_row)):
            self.listing.setCurrentItem(item)
        for each in self.on_selected.values():
            each.setEnabled(bool(rows))

    def _take(self) -> None:
        with self.showing_errors():
            self._snapshots.take(self.name.text().strip() or self._snapshots.next_name, self.notes.text())
            self.name.clear()
            self.notes.clear()

    def _on_selected(self, action: Callable[[str], None]) -> None:
        with self.showing_errors():
            action(self._names[self.listing.currentIndex().row()])
            self._refresh()

    def _annotate(self, name: str) -> None:
        notes = prompts.edit_text(self, "Notes", self._session.document.setup.snapshots[name].notes)
        if notes is not None:
            self._snapshots.annotate(name, notes)

    def _delete(self, name: str) -> None:
        if prompts.ask(self, f"Delete the snapshot {name}?", "Delete"):
            self._snapshots.delete(name)

    def _compare(self) -> None:
        CompareDialog(self._session, self, *self._snapshots.sides.values()).show()
