"""Reads the snapshots of a bench file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ..devices.driver.chip import Device
from ..devices.setup import Snapshot
from ..devices.values import quoted, setting_named
from ..files.toml_source import KeyPath
from .device_entry import Findings, one_of, read_settings


def read_snapshots(raw: object, devices: Mapping[str, Device], findings: Findings) -> dict[str, Snapshot]:
    """Read the `snapshots` table, and note its errors in `findings`."""
    snapshots = {}
    for name, table in findings.table(("snapshots",), raw, str).items():
        snapshots[name] = _read_snapshot(("snapshots", name), table, devices, findings)
    return snapshots


def _read_snapshot(path: KeyPath, raw: object, devices: Mapping[str, Device], findings: Findings) -> Snapshot:
    entry = findings.table(path, raw, one_of(("notes", "devices"), "a key of a snapshot"))
    notes = entry.get("notes", "")
    if not isinstance(notes, str):
        findings.error((*path, "notes"), f"= {quoted(notes)} has to be text, in quotes")
    listed = findings.table((*path, "devices"), entry.get("devices", {}), one_of(devices, "a device here"))
    codes = {}
    for name, table in listed.items():
        device_path = (*path, "devices", name)
        device = unlimited(devices[name])
        settings = findings.table(device_path, table, partial(setting_named, device.chip))
        codes[name] = read_settings(device, settings, device_path, findings).codes
    return Snapshot(codes, str(notes))


def unlimited(device: Device) -> Device:
    """Return the device at its power-on settings and without limits.

    A limit that was set after a snapshot bars its recall, and not the whole file.
    """
    return replace(device, codes=device.chip.table.power_on, limits={})
