"""Numbers the series that the plot shows: 0 to 3 are the strings' currents, and the others follow."""

from PySide6.QtGui import QColor

from elbench.devices.driver.sampling import STRINGS

from ..widgets.theme import channel_colour

#: BSTMON, or the boost voltage.
VOLTAGE_SERIES = STRINGS
METER_SERIES = VOLTAGE_SERIES + 1
STRING_SERIES = range(STRINGS)
#: What the chip measures: the strings' currents and the voltage.
ADC_SERIES = range(VOLTAGE_SERIES + 1)
ALL_SERIES = range(METER_SERIES + 1)


def series_colour(series: int) -> QColor:
    """Return a string's channel colour, or the colour of text for the voltage and the meter."""
    return channel_colour(series + 1 if series in STRING_SERIES else None)
