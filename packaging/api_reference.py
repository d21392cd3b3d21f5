"""Writes docs/api.md from the public names' signatures and docstrings."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

import elbench
from elbench.adapters.sim import Model, SimBoard
from elbench.bench.interlock.write_report import WriteReport
from elbench.bench.runs.soak import Played
from elbench.bench.scan import Found
from elbench.capture.importer import Imported
from elbench.devices.calculator import Result, Sheet
from elbench.devices.compare import Difference
from elbench.devices.curve import Curve, Level
from elbench.devices.driver.chip import Device
from elbench.devices.driver.faults import Fault
from elbench.devices.fault_record import FaultRecord
from elbench.devices.sweep_plan import Point, Sweep
from elbench.devices.verdicts import Finding
from elbench.firmware.targets import Export
from elbench.meters.base import Meter

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
_INTRODUCTION = """# Python reference

Generated from the code by `python3 packaging/tasks.py docs`. These names keep working in later releases;
everything else in the package may change. [Python](python.md) shows them in use.
"""
#: The public members of each class that a caller gets to see.
MEMBERS: dict[type, str] = {
    elbench.Bench: "setup tripped apply recall set read off sample monitor faults recover reconnect close",
    elbench.Setup: "name notes warnings devices curves at with_curve",
    Device: "name address text value",
    elbench.Sample: "time_s device currents_ma bstmon_v vboost_v flags reading",
    FaultRecord: "device active fault",
    Fault: "name channel meaning cause remedy",
    Found: "address chip certain",
    Difference: "device setting left right",
    Export: "text warnings",
    Imported: "setup notes",
    Sweep: "points stopped",
    Point: "code mean reading",
    Played: "cycles seconds stopped faults drift gaps unwatched summary",
    WriteReport: "warnings verified unwatched",
    elbench.OffReport: "confirmed sent failures untouched lines",
    Meter: "unit read close",
    Curve: "device settings law levels measurements",
    Level: "level target expected codes",
    Finding: "test setting channel measured verdict",
    elbench.Verdict: "PASS UNDECIDED FAIL",
    Sheet: "results warnings",
    Result: "label value unit standard",
    SimBoard: "unplugged sda_stuck repair __getitem__",
    Model: "injectable inject repair supply_dip silent",
}


def _plain(annotation: object) -> str:
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    return re.sub(r"\b(?:[a-z_]\w*\.)+(?=[A-Za-z])", "", text)


def _signature(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    words: list[str] = []
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        if each.name != "self":
            stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")  # type: ignore[call-overload]
            default = "" if each.default is each.empty else f" = {each.default!r}"
            words.append(f"{stars}{each.name}: {_plain(each.annotation)}{default}")
    return f"{name}({', '.join(words)}) -> {_plain(signature.return_annotation)}"


def _entry(code: str, documented: object = None) -> str:
    docstring = inspect.getdoc(documented) if documented else None
    if not docstring:
        return f"- `{code}`"
    return f"- `{code}`<br>{' '.join(docstring.split())}"


def _member(owner: type, name: str) -> str:
    found = getattr(owner, name, None)
    if isinstance(found, property) and found.fget:
        return _entry(f"{name}: {_plain(inspect.signature(found.fget).return_annotation)}", found)
    if isinstance(found, Enum):
        return _entry(f"{name} = {found.value!r}")
    if inspect.isfunction(found):
        return _entry(_signature(name, found), found)
    return _entry(f"{name}: {_plain(inspect.get_annotations(owner)[name])}")


def _lines() -> Iterator[str]:
    public = {name: getattr(elbench, name) for name in elbench.__all__}
    yield "\n## Functions\n"
    yield from (
        _entry(_signature(name, each), each) for name, each in public.items() if inspect.isfunction(each)
    )
    yield "\n## Errors\n"
    for name, each in public.items():
        if inspect.isclass(each) and issubclass(each, Exception):
            yield _entry(f"{name}({each.__bases__[0].__name__})", each)
    for owner, names in MEMBERS.items():
        yield f"\n## {owner.__name__}\n"
        made_up = dataclasses.is_dataclass(owner) and (owner.__doc__ or "").startswith(f"{owner.__name__}(")
        if owner.__doc__ and not made_up:
            yield f"{' '.join(owner.__doc__.split())}\n"
        yield from (_member(owner, name) for name in names.split())


def reference() -> str:
    return _INTRODUCTION + "".join(f"{line}\n" for line in _lines())


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8", newline="\n")
