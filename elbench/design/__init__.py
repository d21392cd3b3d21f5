"""The datasheets' design equations."""

from . import max7314, max8831, max14521e, max25014, max25014_power

CALCULATORS = {
    calculator.name: calculator
    for module in (max25014, max25014_power, max8831, max7314, max14521e)
    for calculator in module.CALCULATORS
}
