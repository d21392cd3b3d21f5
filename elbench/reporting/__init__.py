"""The HTML report and the wiring picture."""
