"""One set of colours, spacing and type, for a light and a dark theme."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
#: The pixels between neighbours.
GAP = 6
#: The pixels around a card's contents.
MARGIN = 8
# Type sizes, as multiples of the system's.
SMALL = 0.9
LARGE = 1.25
READOUT = 1.9


class _Shades(NamedTuple):
    """One colour, as each theme has it."""

    light: str
    dark: str

    def for_theme(self, dark: bool) -> str:
        return self.dark if dark else self.light


#: The channels' colours. They tell apart under the common kinds of colour blindness, and read on both
#: backgrounds.
_CHANNELS = (
    _Shades("#0b66c3", "#5cb0ff"),
    _Shades("#b85c00", "#ffa640"),
    _Shades("#00805c", "#3fd0a0"),
    _Shades("#a83a96", "#ee8adb"),
    _Shades("#6b6b00", "#d6d65c"),
)
#: The number of channels after which the colours repeat.
CHANNEL_COLOUR_COUNT = len(_CHANNELS)
_COLOURS = {
    "window": _Shades("#e9edf2", "#14171b"),
    "card": _Shades("#ffffff", "#1f242b"),
    "stripe": _Shades("#f5f7fa", "#252b33"),
    "button": _Shades("#f7f9fb", "#323a45"),
    "line": _Shades("#c6ced8", "#434d5a"),
    "text": _Shades("#17202a", "#e6eaef"),
    "quiet": _Shades("#5b6673", "#a3aebb"),
    "disabled": _Shades("#a2abb6", "#66717e"),
    "accent": _Shades("#1769d1", "#3b82e0"),
    "fault": _Shades("#c01c1c", "#ff8f87"),
    "warning": _Shades("#8a5a00", "#f0b429"),
    "good": _Shades("#14753c", "#5fd38d"),
}
_Role = QPalette.ColorRole
_ROLES = {
    "window": [_Role.Window],
    "card": [_Role.Base, _Role.ToolTipBase],
    "stripe": [_Role.AlternateBase],
    "button": [_Role.Button],
    "line": [_Role.Mid],
    "text": [_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText],
    "quiet": [_Role.PlaceholderText],
    "accent": [_Role.Highlight, _Role.Link],
}
_STYLE = """
QPushButton, QToolButton#tool {{
    background: {button}; border: 1px solid {line}; border-radius: 5px; padding: 4px 10px }}
QPushButton:hover, QPushButton:focus, QLineEdit:focus, QToolButton#tool:hover {{ border-color: {accent} }}
QPushButton:pressed, QPushButton:checked {{ background: {line} }}
QPushButton:default:enabled {{ background: {accent}; border-color: {accent}; color: white }}
QPushButton:disabled {{ background: transparent }}
QToolButton#tool::menu-indicator {{ image: none }}
QLineEdit {{ background: {stripe}; border: 1px solid {line}; border-radius: 4px; padding: 2px 3px }}
QComboBox QLineEdit, QAbstractItemView QLineEdit {{ border: none; padding: 0 }}
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
    width: 12px; height: 12px; background: {stripe}; border: 1px solid {disabled}; border-radius: 2px }}
QCheckBox::indicator:unchecked:focus {{ border-color: {accent} }}
QTabWidget::pane, QFrame#card, QTreeView, QTableView, QListView {{
    background: {card}; border: 1px solid {line}; border-radius: 6px }}
QTabBar::tab {{ padding: 6px 12px; color: {quiet}; border-bottom: 2px solid transparent }}
QTabBar::tab:selected {{ color: {text}; border-color: {accent} }}
QGroupBox {{ border: none; border-top: 1px solid {line}; margin-top: 1.5em; font-weight: bold }}
QGroupBox::title {{ subcontrol-origin: margin; color: {quiet} }}
QHeaderView {{ background: transparent }}
QHeaderView::section {{
    background: transparent; color: {quiet}; border: none; border-bottom: 1px solid {line};
    padding: 2px 5px }}
QToolBar {{ background: {card}; border: none; border-bottom: 1px solid {line} }}
QMenuBar {{ background: {card} }}
QMenuBar::item:selected {{ background: {accent}; color: white }}
QMainWindow::separator {{ width: 5px; height: 5px }}
QStatusBar::item {{ border: none }}
"""


def use_theme(theme: str) -> None:
    """Give the application the palette and the style sheet of one of THEMES."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if theme in ("light", "dark"):
        dark = theme == "dark"
    else:
        dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    colours = {name: shades.for_theme(dark) for name, shades in _COLOURS.items()}
    palette = QPalette(QColor(colours["button"]), QColor(colours["window"]))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(role, QColor(colours[name]))
    palette.setColor(_Role.HighlightedText, QColor("white"))
    for role in _ROLES["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours["disabled"]))
    application.setPalette(palette)
    application.setStyleSheet(_STYLE.format(**colours))


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def colour(name: str) -> QColor:
    """Return the named colour, as the theme in use has it."""
    return QColor(_COLOURS[name].for_theme(is_dark()))


def channel_colour(channel: int | None) -> QColor:
    """Return a channel's colour. Channels count from 1, and what belongs to none takes the colour of text."""
    if not channel:
        return colour("text")
    shades = _CHANNELS[(channel - 1) % CHANNEL_COLOUR_COUNT]
    return QColor(shades.for_theme(is_dark()))


def fault_colour() -> QColor:
    return colour("fault")


def warning_colour() -> QColor:
    return colour("warning")


def quiet_colour() -> QColor:
    return colour("quiet")


def mixed(own: QColor, other: QColor, part: float) -> QColor:
    """Return the colour that lies `part` of the way from `own` to `other`.

    It stands in for a translucent pen, which is slow to draw with.
    """
    ends = ((own.red(), other.red()), (own.green(), other.green()), (own.blue(), other.blue()))
    red, green, blue = (round(first + (last - first) * part) for first, last in ends)
    return QColor(red, green, blue)


def glow_colour(light: float) -> QColor:
    """Return the colour of a lamp at that part of its full light, as bright as the eye finds it."""
    unlit = QColor("#3a424d")
    if not light:
        return unlit
    perceived = min(light, 1.0) ** 0.45
    return mixed(unlit, QColor("#ffd23e"), 0.25 + 0.75 * perceived)
