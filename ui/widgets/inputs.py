"""A slider and an entry that are safe to put a high voltage behind."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import (
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QLineEdit, QSlider, QStyle, QStyleOptionSlider

from .theme import channel_colour, colour, fault_colour

#: The angle that Qt reports for one notch of the mouse wheel, in eighths of a degree.
WHEEL_NOTCH = 120


class Slider(QSlider):
    """A slider that never jumps: not on a click, not on End, and not under a wheel that is only passing."""

    def __init__(self, orientation: Qt.Orientation) -> None:
        super().__init__(orientation)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        #: The highest position within the limit, where there is one.
        self.stop_at: int | None = None
        #: A token for the mouse press that is under way, or None. All the moves of one drag share it.
        self.gesture: object = None
        #: The channel whose colour it has, or 0 for none.
        self.channel = 0
        #: How far the wheel has turned since the last whole notch.
        self._wheel_angle = 0

    def let_go(self) -> None:
        """End a drag although the button is still down."""
        self.gesture = None
        self.setRepeatAction(QSlider.SliderAction.SliderNoAction)
        self.setSliderDown(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.gesture = object()
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.gesture = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_End:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self.hasFocus():
            event.ignore()
            return
        self._wheel_angle += event.angleDelta().y()
        notches = int(self._wheel_angle / WHEEL_NOTCH)
        self._wheel_angle -= notches * WHEEL_NOTCH
        self.setValue(self.value() + notches)
        event.accept()

    def _handle_centre(self, position: int) -> QPointF:
        """Return where the middle of the handle is when the slider is at `position`."""
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        option.sliderPosition = position
        handle = self.style().subControlRect(
            QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, self
        )
        return QRectF(handle).center()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the track, its part up to the handle, the stop at the limit, and the handle."""
        low_end = self._handle_centre(self.minimum())
        handle = self._handle_centre(self.sliderPosition())
        high_end = self._handle_centre(self.maximum())
        own_colour = channel_colour(self.channel) if self.channel else colour("accent")
        tint = own_colour if self.isEnabled() else colour("disabled")
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for end, shade in ((high_end, colour("line")), (handle, tint)):
                painter.setPen(QPen(shade, 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
                painter.drawLine(low_end, end)
            if self.stop_at is not None:
                stop = self._handle_centre(self.stop_at)
                across = QPointF(7, 0) if self.orientation() == Qt.Orientation.Vertical else QPointF(0, 7)
                painter.setPen(QPen(fault_colour(), 2))
                painter.drawLine(stop - across, stop + across)
            painter.setPen(QPen(tint, 2))
            painter.setBrush(tint if self.hasFocus() else colour("card"))
            painter.drawEllipse(handle, 6, 6)


class Entry(QLineEdit):
    """An entry for a value, which the arrow keys step, and which is never sent half typed."""

    #: Emitted with 1 for the Up key, and with -1 for Down.
    stepped = Signal(int)

    def event(self, event: QEvent) -> bool:
        """Leave the Undo and Redo keys to the bench, unless something has been typed."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and not self.isModified()
        ):
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Up:
            self.stepped.emit(1)
        elif event.key() == Qt.Key.Key_Down:
            self.stepped.emit(-1)
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        # Only Enter, Tab or a click elsewhere sends a value. Half of one must not go when a window pops up.
        if event.reason() in (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason):
            with QSignalBlocker(self):
                super().focusOutEvent(event)
        else:
            super().focusOutEvent(event)
