"""Firmware from a bench."""
