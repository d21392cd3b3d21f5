"""What happened during a recording. Each event is a comment line in the settings file beside it."""

import json
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

_PREFIX = "# event "


class Kind(StrEnum):
    """What an event tells of."""

    CHANGE = "change"
    FAULT = "fault"
    NOTE = "note"
    #: The strings' duties from here on.
    DUTY = "duty"


@dataclass(frozen=True, order=True)
class Event:
    """Something that happened at one moment of a recording."""

    time_s: float
    text: str = ""
    kind: Kind = Kind.CHANGE
    #: The device's name, or empty for an event that concerns every device.
    device: str = ""
    duties: Sequence[float] = ()

    @property
    def line(self) -> str:
        """The event as a TOML comment that holds JSON."""
        fields: dict[str, object] = {
            "time_s": round(self.time_s, 6),
            "kind": self.kind,
            "device": self.device,
        }
        if self.duties:
            fields["duties"] = [None if math.isnan(duty) else round(duty, 7) for duty in self.duties]
        else:
            fields["text"] = self.text
        text = json.dumps(fields)
        return _PREFIX + text.replace("\x7f", " ") + "\n"  # TOML allows no DEL in a comment


def read_events(lines: Iterable[str]) -> list[Event]:
    """Return the events among the lines, in order of time. One that was cut short or edited is skipped."""
    events = []
    for line in lines:
        if line.startswith(_PREFIX):
            with suppress(ValueError, TypeError, KeyError, AttributeError, OverflowError):
                events.append(_parse_event(line.removeprefix(_PREFIX)))
    return sorted(events, key=lambda event: event.time_s)


def _parse_event(text: str) -> Event:
    fields = json.loads(text)
    if not math.isfinite(fields["time_s"]):
        raise ValueError("time_s is not finite")
    duties = tuple(math.nan if duty is None else float(duty) for duty in fields.get("duties", ()))
    return Event(
        time_s=fields["time_s"],
        text=str(fields.get("text", "")),
        kind=Kind(fields["kind"]),
        device=str(fields["device"]),
        duties=duties,
    )


def without_events(text: str) -> str:
    """Return a settings file's text without its event lines."""
    return "".join(line for line in text.splitlines(keepends=True) if not line.startswith(_PREFIX))
