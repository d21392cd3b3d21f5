"""Material Design icons, from QtAwesome's font.

Importing QtAwesome itself would load a dozen, and slow the start.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

#: A grey that reads on both themes, so no icon has to be made again when the theme changes.
_NEUTRAL = "#748294"
_PIXELS = 48


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Load the icon font. Return its family, and each icon's code point in hex, by name."""
    spec = find_spec("qtawesome")
    assert spec is not None and spec.origin is not None
    fonts = Path(spec.origin).with_name("fonts")
    font_id = QFontDatabase.addApplicationFont(str(max(fonts.glob("materialdesignicons6*.ttf"))))
    codes = json.loads(max(fonts.glob("materialdesignicons6*charmap*.json")).read_bytes())
    families = QFontDatabase.applicationFontFamilies(font_id)
    family = families[0] if families else ""
    return family, codes


def draw_icon(painter: QPainter, box: QRect, name: str, tint: QColor) -> None:
    """Draw the named icon in the middle of `box`, as large as fits."""
    family, codes = _font()
    font = QFont(family)
    font.setPixelSize(min(box.width(), box.height()))
    painter.save()
    painter.setFont(font)
    painter.setPen(tint)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
    painter.restore()


def icon(name: str, tint: str = _NEUTRAL) -> QIcon:
    """Return the named icon, for a button or a menu."""
    picture = QPixmap(_PIXELS, _PIXELS)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        draw_icon(painter, picture.rect(), name, QColor(tint))
    return QIcon(picture)
