"""Every chip's design calculators, from the design.py in its folder."""

from importlib import import_module

from ..devices.calculator import Calculator
from . import FOLDERS


def _collect() -> dict[str, Calculator]:
    calculators: dict[str, Calculator] = {}
    for folder in reversed(FOLDERS):
        design = import_module(f"{folder.__name__}.design")
        calculators |= {calculator.name: calculator for calculator in design.CALCULATORS}
    return calculators


#: The calculators, by name.
CALCULATORS = _collect()
