"""The middle of the window: the chosen device's page, how it stands to the file, and problems."""

from collections.abc import Callable

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from ..dialogs import prompts
from ..panels.page import DevicePage
from ..state.editing import Editor
from ..state.session import Session
from ..state.wording import plain
from ..widgets.labels import Slot, tip
from ..widgets.layouts import button, column, holding, row
from ..widgets.theme import fault_colour, quiet_colour, warning_colour

_LEGEND = "Marks beside a value:  … being written   ≠ differs from the file   ? stale or unknown   → sent"


class DeviceArea(QWidget):
    """Shows the chosen device's page, with the comparison to the file above and problems below."""

    def __init__(
        self, editor: Editor, welcome: QWidget, review: Callable[[], None], doctor: Callable[[], None]
    ) -> None:
        super().__init__()
        self._editor = editor
        self._session = editor.session
        self._pages: dict[str, DevicePage] = {}
        self._name: str | None = None
        self._refusal = ""
        self.agreement = Slot()
        self.review = button(
            "Apply file…", review, "See what would change, then give the chips the file's settings", "upload"
        )
        self.take = button(
            "Read from chips", self._take_from_chips, "Put the chips' settings into the file", "download"
        )
        bar = row(self.agreement, self.review, self.take)
        bar.setStretchFactor(self.agreement, 1)
        self._bar = holding(bar)
        self.stack = QStackedWidget()
        self.stack.setMinimumWidth(self._bar.sizeHint().width() + 200)
        self.stack.addWidget(welcome)
        self.setLayout(column(self.stack, margin=4))
        self._bar.setParent(self)  # beside the page's tabs, which saves a line
        self._build_banner(doctor)
        self._session.problem.connect(self.complain)
        self._session.connect_failed.connect(lambda text: self.complain(text, offer_doctor=True))
        session = self._session
        for signal in (session.applied, session.recovered, session.connected, session.document.opened):
            signal.connect(self.banner.hide)
        self._session.refused.connect(self._refuse)
        editor.history.indexChanged.connect(self._forget_refusal)
        self._session.changed.connect(self._show_agreement)
        self._session.document.restructured.connect(self._drop_pages)

    def _build_banner(self, doctor: Callable[[], None]) -> None:
        """Build the banner that shows problems.

        It is in no layout: it lies over the page's own message lines, and moves nothing.
        """
        self.banner = QFrame(self)
        self.banner.setObjectName("card")
        self.banner.setAutoFillBackground(True)
        self.message = Slot(fault_colour, lines=2)
        self.doctor = button("Check the connection…", doctor)
        show_whole = button(
            "", lambda: prompts.tell(self, self.message.text()), "Show the whole message", "text-box-outline"
        )
        layout = row(self.message, self.doctor, show_whole, button("", self.banner.hide, "Dismiss", "close"))
        layout.setContentsMargins(8, 1, 4, 1)
        layout.setStretchFactor(self.message, 1)
        self.banner.setLayout(layout)
        self.banner.hide()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_bar_and_banner()

    def _place_bar_and_banner(self) -> None:
        left = self.page.tabs.tabBar().sizeHint().width() + 16 if self.page else 0
        self._bar.setVisible(self.page is not None)
        self._bar.setGeometry(left, 3, self.width() - left - 4, self._bar.sizeHint().height())
        self._bar.raise_()
        height = self.banner.sizeHint().height()
        self.banner.setGeometry(4, self.height() - height - 2, self.width() - 8, height)

    @property
    def page(self) -> DevicePage | None:
        """The chosen device's page, or None while the welcome page shows."""
        return self._pages.get(self._name or "")

    def show_device(self, name: str | None) -> None:
        """Show the device's page, or the welcome page if there is no such device.

        A page is built when it is first needed, which keeps the start quick.
        """
        self._name = name if name in self._session.document.setup.devices else None
        if self._name and self._name not in self._pages:
            self._pages[self._name] = DevicePage(self._editor, self._name)
            self.stack.addWidget(self._pages[self._name])
        self.stack.setCurrentIndex(self.stack.indexOf(self.page) if self.page else 0)
        self._place_bar_and_banner()

    def complain(self, text: str, offer_doctor: bool = False) -> None:
        """Show a problem in the banner. `offer_doctor` adds the button that checks the connection."""
        self.doctor.setVisible(offer_doctor)
        self.message.say(plain(text))
        self.banner.show()
        self.banner.raise_()

    def _refuse(self, text: str) -> None:
        self._session.problem.emit(text)
        self._refusal = self.message.text()

    def _forget_refusal(self) -> None:
        """Hide the banner if it shows a refused value, which is old news once an edit has worked.

        Other problems stay until they are dismissed.
        """
        if self.message.text() == self._refusal:
            self.banner.hide()

    def _drop_pages(self) -> None:
        """Delete the pages of devices that are gone, or that have another chip now."""
        devices = self._session.document.setup.devices
        for name, page in list(self._pages.items()):
            if name not in devices or devices[name].chip is not page.view.filed.chip:
                self.stack.removeWidget(self._pages.pop(name))
                page.deleteLater()
        if not devices or self._name in devices:  # otherwise the list is about to choose another
            self.show_device(self._name)

    def _show_agreement(self) -> None:
        """Say how the chips stand to the file, and enable the buttons that can act on that."""
        session = self._session
        live = session.live
        differing = len(session.differences())
        busy = session.busy
        self.agreement.say(_agreement_text(session, differing))
        self.agreement.setToolTip(tip(self.agreement.text(), _LEGEND))
        if live and live.lost:
            self.agreement.set_colour(fault_colour)
        elif differing:
            self.agreement.set_colour(warning_colour)
        else:
            self.agreement.set_colour(quiet_colour)
        connected = live is not None and not live.lost
        self.review.setEnabled(connected and not busy and bool(session.document.setup.devices))
        self.take.setEnabled(differing > 0 and self.review.isEnabled())
        self.stack.setEnabled(not busy)

    def _take_from_chips(self) -> None:
        with self._session.reporting():
            self._editor.take_from_chips()


def _agreement_text(session: Session, differing: int) -> str:
    """Return how the chips stand to the file, given the number of settings that differ."""
    if session.busy:
        return f"{session.busy} is running"
    if session.live is None:
        return "Edits change only the file"
    if session.live.lost:
        return "⚠ The adapter is gone. Waiting for it to come back"
    if differing == 1:
        return "≠ 1 setting differs from the file"
    if differing:
        return f"≠ {differing} settings differ from the file"
    states = {name: session.state(name) for name in session.document.setup.devices}
    if not states:
        return "No devices"
    unread = [name for name, state in states.items() if not state or state.stale or not state.codes]
    if unread:
        return f"Matches the file, except for {', '.join(unread)}: not read"
    return "Matches the file"
