"""What the window offers while the bench has no devices."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from elbench.bench.scan import Found
from elbench.benchfile.reader import example_titles

from ..dialogs.scan import with_found
from ..state.preferences import recent_files
from ..state.session import Session
from ..widgets.icons import icon
from ..widgets.labels import Text, tip
from ..widgets.layouts import button, column, row
from ..widgets.theme import LARGE, MARGIN
from .bench_actions import BenchActions
from .file_actions import FileActions


class Offer(NamedTuple):
    """One line of a list of offers."""

    text: str
    tooltip: str
    action: Callable[[], object]


class Offers(QListWidget):
    """A list in which each line does something on one click, or on Enter."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSpacing(3)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._actions: list[Callable[[], object]] = []
        self.itemClicked.connect(self._run_action)
        self.itemActivated.connect(self._run_action)

    def offer(self, symbol: str, offers: Sequence[Offer], otherwise: str = "") -> None:
        """Show the offers, each with the icon `symbol`, or the text `otherwise` if there are none."""
        self.clear()
        self._actions = [offer.action for offer in offers]
        for offer in offers:
            QListWidgetItem(icon(symbol), offer.text, self).setToolTip(tip(offer.tooltip))
        if not offers:
            QListWidgetItem(otherwise, self).setFlags(Qt.ItemFlag.NoItemFlags)

    def _run_action(self, item: QListWidgetItem) -> None:
        if self.isVisible() and 0 <= self.row(item) < len(self._actions):
            self._actions[self.row(item)]()


class Welcome(QWidget):
    """Offers the chips on the bus, the recent benches and the examples as ways to start."""

    def __init__(self, session: Session, bench: BenchActions, files: FileActions) -> None:
        super().__init__()
        self._session = session
        self._files = files
        #: The adapter whose chips are listed: "" while there is no connection, and None until the first look.
        self._scanned_adapter: str | None = None
        self.found = Offers("Chips found")
        self.recent = Offers("Recent benches")
        self.examples = Offers("Examples")
        lists = [
            column(Text(each.accessibleName(), bold=True), each)
            for each in (self.found, self.recent, self.examples)
        ]
        heading = row(
            Text("Start a bench", bold=True, scale=LARGE),
            None,
            button("Add a device…", lambda: bench.edit_device(None), symbol="plus"),
            button("Open a bench…", files.choose_and_open, symbol="folder-open-outline"),
        )
        self.setLayout(column(heading, row(*lists), margin=2 * MARGIN))
        session.changed.connect(self._look_for_chips)

    def showEvent(self, event: QShowEvent) -> None:
        files = self._files
        recent = [Offer(path.name, str(path), partial(files.open, path)) for path in recent_files()]
        self.recent.offer("file-document-outline", recent, "None yet")
        if not self.examples.count():
            offers = [
                Offer(title, notes, partial(files.open_example, name))
                for name, title, notes in example_titles()
            ]
            self.examples.offer("lightbulb-outline", offers)
        self._scanned_adapter = None
        self._look_for_chips()

    def _look_for_chips(self) -> None:
        live = self._session.live
        adapter = live.adapter if live else ""
        if self.isVisible() and self._scanned_adapter != adapter:
            self._scanned_adapter = adapter
            self.found.offer("", [], "Scanning…" if live else "Connect to an adapter first")
            if live:
                self._session.scan_the_bus(self._list_chips)

    def _list_chips(self, found: list[Found] | Exception) -> None:
        if isinstance(found, Exception):
            self.found.offer("", [], "The bus cannot be scanned: see Help > Check the connection")
            return
        chips = [each for each in found if each.chip]
        offers = [
            Offer(f"Add {each.name} at 0x{each.address:02X}", each.note, partial(self._add, [each]))
            for each in chips
        ]
        certain = [each for each in chips if each.certain]
        if len(certain) > 1:
            offers.append(Offer(f"Add all {len(certain)} that are certain", "", partial(self._add, certain)))
        self.found.offer("chip", offers, "None answers")

    def _add(self, chips: list[Found]) -> None:
        document = self._session.document
        with self._session.reporting():
            document.change(with_found(document.setup, chips))
