"""Colours. The window follows the system's theme unless the user picks one."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
# These tell apart under the common kinds of colour blindness, and read on both backgrounds.
_CHANNELS = {
    False: ("#0b66c3", "#b85c00", "#00805c", "#a83a96", "#6b6b00"),
    True: ("#5cb0ff", "#ffa640", "#3fd0a0", "#ee8adb", "#d6d65c"),
}
_Role = QPalette.ColorRole
# (light, dark)
_PALETTE = {
    _Role.Window: ("#f0f0f0", "#2d2f33"),
    _Role.WindowText: ("#1a1a1a", "#e6e6e6"),
    _Role.Base: ("#ffffff", "#1e1f22"),
    _Role.AlternateBase: ("#f5f5f5", "#27292d"),
    _Role.Text: ("#1a1a1a", "#e6e6e6"),
    _Role.Button: ("#ececec", "#3c3f44"),
    _Role.ButtonText: ("#1a1a1a", "#e6e6e6"),
    _Role.PlaceholderText: ("#666666", "#a0a4aa"),
    _Role.Highlight: ("#2f7bc8", "#3574b8"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.ToolTipBase: ("#ffffe8", "#3c3f44"),
    _Role.ToolTipText: ("#1a1a1a", "#e6e6e6"),
    _Role.Link: ("#0b66c3", "#5cb0ff"),
}


def use_theme(theme: str) -> None:
    if theme not in THEMES[1:]:
        QApplication.setPalette(QPalette())
        return
    dark = theme == "dark"
    palette = QPalette(QColor(_PALETTE[_Role.Button][dark]), QColor(_PALETTE[_Role.Window][dark]))
    for role, colours in _PALETTE.items():
        palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#808080" if dark else "#9a9a9a"))
    QApplication.setPalette(palette)


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def channel_colour(channel: int | None) -> QColor:
    """Channels count from 1. What belongs to none takes the colour of text."""
    if not channel:
        return QApplication.palette().text().color()
    return QColor(_CHANNELS[is_dark()][(channel - 1) % 5])


def fault_colour() -> QColor:
    return QColor("#ff7b72" if is_dark() else "#c01c1c")


def warning_colour() -> QColor:
    return QColor("#f0b429" if is_dark() else "#8a5a00")


def quiet_colour() -> QColor:
    return QColor("#a0a4aa" if is_dark() else "#666666")
