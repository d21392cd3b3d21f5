"""Exports a bench as firmware: C, Arduino, Python, i2c-tools or devicetree."""
