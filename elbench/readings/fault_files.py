"""The fault log on disk: a journal that grows as faults happen, and exports."""

import csv
import io
import json
import os
from collections.abc import Iterable
from pathlib import Path

from ..devices.fault_record import FaultRecord
from ..files.background_writer import BackgroundWriter
from ..files.folders import state_folder
from ..files.text import spreadsheet_text
from .recording import COLUMNS, row
from .side_files import write_output


def summary(record: FaultRecord) -> dict[str, object]:
    """Return where a fault is, what it means and what to do, as fields for JSON."""
    fault = record.fault
    return {
        "device": record.device,
        "fault": fault.name,
        "channel": fault.channel,
        "meaning": fault.meaning,
        "remedy": fault.remedy,
    }


def _overview(record: FaultRecord) -> dict[str, object]:
    when = record.when.isoformat(timespec="milliseconds")
    state = "active" if record.active else "past"
    return {"time": when, **summary(record), "cause": record.fault.cause, "state": state}


def _evidence(record: FaultRecord) -> dict[str, object]:
    return {
        "registers": {f"0x{address:02X}": value for address, value in sorted(record.registers.items())},
        "readings": [dict(zip(COLUMNS, row(sample), strict=True)) for sample in record.readings],
    }


def export_faults(records: Iterable[FaultRecord], path: Path) -> str:
    """Write the faults to a file, and return a note on any backup, or "".

    A name that ends in .json gets JSON, with registers and readings. Any other gets CSV.
    """
    if path.suffix.lower() == ".json":
        entries = [_overview(record) | _evidence(record) for record in records]
        return write_output(path, json.dumps(entries, indent=1, ensure_ascii=False))
    text = io.StringIO()
    columns = ("time", "device", "fault", "channel", "meaning", "cause", "remedy", "state")
    writer = csv.DictWriter(text, (*columns, "registers"))
    writer.writeheader()
    for record in records:
        dump = " ".join(f"{address:02X}={value:02X}" for address, value in sorted(record.registers.items()))
        writer.writerow(_overview(record) | {"device": spreadsheet_text(record.device), "registers": dump})
    return write_output(path, f"\ufeff{text.getvalue()}")  # Excel needs the mark to read UTF-8


class FaultJournal:
    """Appends a JSON line when a fault is seen, and a short one when it is over."""

    def __init__(self, *, simulated: bool, path: Path | None = None) -> None:
        self.path = path or state_folder() / "faults.jsonl"
        #: Why the journal cannot be written. A full or slow disk must not stop the bench from being watched.
        self.error = ""
        self.simulated = simulated
        self._written: set[int] = set()
        self._writer: BackgroundWriter | None = None

    def __call__(self, record: FaultRecord) -> None:
        """Queue the record's line. Only a fault's first line has its registers and readings."""
        entry = _overview(record) | {"simulated": self.simulated}
        if record.number not in self._written:
            entry |= _evidence(record)
        self._written.add(record.number)
        if self._writer is None:
            self._writer = BackgroundWriter("the fault log", self._append)
        self._writer.write(json.dumps(entry, ensure_ascii=False) + "\n")

    def close(self) -> None:
        """Let the queued lines be written, but wait only briefly for a slow disk."""
        if writer := self._writer:
            self._writer = None
            writer.close(give_up=lambda: True)

    def _append(self, line: str) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="utf-8") as file:
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            self.error = f"cannot write the fault log {self.path}: {error.strerror}"
