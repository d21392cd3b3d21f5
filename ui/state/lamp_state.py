"""The state of all lamps in one line, which says no more than is known."""

from dataclasses import dataclass
from enum import Enum

from elbench.bench.device_state import Lamps
from elbench.devices.driver.chip import Device

from ..connection.outbox import Live
from .session import Session


class Tone(Enum):
    """The kind of state that the lamps are in, which chooses the strip's sign and colour."""

    IDLE = "idle"
    OFF = "off"
    LIVE = "live"
    HIGH_VOLTAGE = "high voltage"
    UNKNOWN = "unknown"
    TRIPPED = "tripped"


@dataclass(frozen=True)
class LampState:
    """What the state strip says about all lamps."""

    tone: Tone
    title: str
    detail: str = ""


def volts_pp(session: Session, name: str) -> float:
    """Return the most that a device's lamps may carry now, in Vpp.

    Where that is not known, return the most that its chip gives.
    """
    state = session.state(name)
    filed = session.document.setup.devices[name]
    if state is None or state.unavailable or not (state.lamps.may_be_lit or name in session.lit()):
        return 0.0
    if state.lamps is Lamps.UNKNOWN:
        return _most_volts(filed)
    shown = session.shown(name)
    held = session.held(name) or filed
    return max(filed.chip.volts_pp(shown), filed.chip.volts_pp(held))


def _most_volts(device: Device) -> float:
    """Return the number in the chip's hazard, such as "300 Vpp", or 0 if it has none."""
    return float(device.chip.hazard.split()[0]) if device.chip.hazard else 0.0


def lamp_state(session: Session) -> LampState:
    """Return the state of all lamps. The gravest thing that is true gives the title."""
    live = session.live
    devices = session.document.setup.devices
    if live is None:
        if left_on := _left_on_text(session):
            return LampState(Tone.UNKNOWN, "LEFT ON", f"Not connected. {left_on}")
        return LampState(Tone.IDLE, "NOT CONNECTED", "The lamps' state is not known")

    unknown = _devices_with(session, Lamps.UNKNOWN)
    unknown += [name for name in devices if session.state(name) is None]
    on = {*_devices_with(session, Lamps.ON), *session.lit()}
    lit = [name for name in devices if name in on and name not in unknown]
    warnings = _warnings(session, live, unknown)
    volts = max((volts_pp(session, name) for name in devices), default=0.0)

    if live.trip:
        cause = next((line for line in live.trip.splitlines() if "Tripped" in line), live.trip)
        title = "TRIPPED, NOT OFF" if lit or unknown else "TRIPPED"
        return LampState(Tone.TRIPPED, title, ". ".join([cause, *warnings]))
    if live.lost:
        detail = "The adapter is gone: treat every lamp as live"
        return LampState(Tone.UNKNOWN, _with_volts("UNKNOWN", volts), detail)
    if lit:
        tone = Tone.HIGH_VOLTAGE if volts else Tone.LIVE
        detail = ". ".join([*warnings, f"On: {', '.join(lit)}"])
        return LampState(tone, _with_volts("LIVE", volts), detail)
    if warnings:
        return LampState(Tone.UNKNOWN, _with_volts("UNKNOWN", volts), ". ".join(warnings))
    if not devices:
        return LampState(Tone.IDLE, "NO DEVICES")
    return _off_state(session)


def _devices_with(session: Session, lamps: Lamps) -> list[str]:
    """Return the names of the connected devices whose lamps are in this state."""
    states = {name: session.state(name) for name in session.document.setup.devices}
    return [name for name, state in states.items() if state and state.lamps is lamps]


def _left_on_text(session: Session) -> str:
    return ", ".join(f"{left.name} ({left.outputs})" for left in session.left_on.values())


def _warnings(session: Session, live: Live, unknown: list[str]) -> list[str]:
    """Return a sentence for each thing that may be lit without the bench showing it as on."""
    warnings = []
    if unknown:
        warnings.append(f"Unknown, treat as live: {', '.join(unknown)}")
    if left_on := _left_on_text(session):
        warnings.append(f"Left on, and not watched: {left_on}")
    warnings += [f"{place} is not on this bench: {what}" for place, what in live.unlisted_lit.items()]
    return warnings


def _off_state(session: Session) -> LampState:
    """Return the state of a dark bench. It is only confirmed if every chip was read back."""
    sent_off = _devices_with(session, Lamps.SENT_OFF)
    confirmed = _devices_with(session, Lamps.OFF)
    sentences = []
    if sent_off:
        sentences.append(f"Off sent, cannot be read back: {', '.join(sent_off)}")
    if confirmed:
        sentences.append(f"Confirmed off: {', '.join(confirmed)}")
    return LampState(Tone.OFF, "OFF" if sent_off else "CONFIRMED OFF", ". ".join(sentences))


def _with_volts(title: str, volts: float) -> str:
    return f"{title}, up to {volts:.0f} Vpp" if volts else title
