"""One device on a connected bench: what is known of it, and the conversations that it can have."""

from contextlib import suppress
from dataclasses import replace

from ..adapters.base import Adapter, GetPin
from ..chips import DRIVERS
from ..devices.changes import Change, turned_off
from ..devices.driver.chip import Device, PinUse
from ..devices.driver.conversation import exchange, read_registers, run_plan
from ..devices.driver.faults import Fault, Recovery
from ..devices.driver.planner import reset_plan, wake_plan
from ..devices.driver.sampling import Sample
from ..devices.driver.steps import Conversation, Plan, registers_written
from ..devices.judge import Found, as_held
from ..errors import DeviceError, InputError
from ..registers.table import Codes, Image
from .cut_update import CUT_UPDATE, CutUpdate
from .device_state import DeviceState, Lamps, OffOutcome
from .interlock.permits import NO_PERMIT, Permit

_OFF_ATTEMPTS = 3


class Link:
    """Keeps what is known of one chip up to date, through conversations with it.

    A conversation is a generator that yields batches of bus operations and is sent their replies. Nothing
    reaches the chip until a `Runner` runs it.
    """

    def __init__(self, device: Device, adapter: Adapter) -> None:
        driver = DRIVERS[device.chip.name]
        self.watcher = driver.watcher()
        self.sampler = driver.sampler() if driver.sampler else None
        #: The settings as last read, or as last sent to a write-only chip. None while they are unknown.
        self.codes: Codes | None = None
        #: What the user last asked of the chip, which is what a recovery restores.
        self.asked: Codes | None = None
        #: Why the last read failed. Empty if it worked.
        self.stale = ""
        #: Why the last conversion failed. Empty if it worked.
        self.not_sampling = ""
        #: The permit under which the user last turned it on.
        self.lit_under = NO_PERMIT
        #: Off was asked for, and is not confirmed.
        self.off_owed = False
        #: A read has worked after one that failed. Whoever acts on that clears it.
        self.came_back = False
        #: Its lamps are about to get whole settings, which turn some on.
        self.being_lit = False
        self.cut_update = CutUpdate(device, adapter)
        #: A frame to a write-only chip was begun, and not finished.
        self._cut_short = False
        #: A plan has been sent whole through this link.
        self._written = False
        #: A reset pulse or an unfinished write has left it with settings that nobody chose.
        self._incomplete = False
        self._registers: dict[int, int] = {}
        self._pins: dict[str, bool] = {}
        #: The settings of a write that failed, for the next watch to find out why.
        self._inspect_against: Codes | None = None
        #: When its soft start last began. Another program may have turned it on a moment ago.
        self._started = adapter.clock.now()
        self.attach(device, adapter)

    def attach(self, device: Device, adapter: Adapter) -> None:
        """Use this device description and adapter from now on.

        Optional pins that the adapter lacks are dropped. Only the pins that carry the data are needed:
        without them the device is `unavailable`.
        """
        self._clock = adapter.clock
        self.unavailable = adapter.why_unusable(device.address, device.pins_for(PinUse.SERIAL)) or ""
        self.missing_pins = {role: pin for role, pin in device.pins.items() if pin not in adapter.pins}
        usable_pins = {role: pin for role, pin in device.pins.items() if pin in adapter.pins}
        self.device = replace(device, pins=usable_pins)

    @property
    def held(self) -> Device | None:
        """The device with the settings that its chip holds, or None while they are unknown."""
        return None if self.codes is None else self.device.changed(self.codes)

    @property
    def found(self) -> Found:
        """The facts that the judge needs about this device, as of the last read."""
        held = None if self.codes is None else as_held(self.device, self.codes)
        latched = sorted(fault.name for fault in self.watcher.active if fault.recovery is Recovery.TOGGLE)
        return Found(self.device, held, self._lost_settings, latched, self.cut_update.is_possible)

    @property
    def _lost_settings(self) -> bool:
        """Whether a reset or an unfinished write has left the chip with settings that nobody chose."""
        return self._incomplete or self.watcher.reset_fault in self.watcher.active

    @property
    def lamps(self) -> Lamps:
        """The state of the lamps, as far as it is known: on, off, off as sent, or unknown."""
        held = self.held
        if held is None or self.stale or self.unavailable or self.being_lit or self.cut_update.is_possible:
            return Lamps.UNKNOWN
        if held.outputs_on or self.forced_on:
            return Lamps.ON
        if held.chip.hides_light(held) and not self._written:
            return Lamps.UNKNOWN
        return Lamps.OFF if held.chip.readable else Lamps.SENT_OFF

    @property
    def lit_text(self) -> str:
        """A few words for the user on what is lit."""
        held = self.held
        forced = self.forced_on
        if held is None or self.lamps is Lamps.UNKNOWN:
            return "state unknown"
        return f"lit by {forced.name}" if forced else held.lit_text

    @property
    def settling_s(self) -> float:
        """The seconds that its soft start may still take."""
        held = self.held
        left = self._started + self.device.chip.settle_seconds - self._clock.now()
        if held is None or not held.outputs_on:
            return 0.0
        return min(max(left, 0.0), self.device.chip.settle_seconds)

    @property
    def needs_off_again(self) -> bool:
        """Whether an off is still unconfirmed, and sending it again could help.

        It cannot help an unavailable device. Nor can any write end a fault that forces the outputs on.
        """
        held = self.held
        lit_only_by_a_fault = self.forced_on is not None and held is not None and not held.outputs_on
        return self.off_owed and not self.unavailable and not lit_only_by_a_fault

    @property
    def forced_on(self) -> Fault | None:
        """The fault that lights the outputs whatever the settings say, if one is active."""
        return next((fault for fault in self.watcher.active if fault.lights), None)

    @property
    def state(self) -> DeviceState:
        """A copy of what is known of the chip now, which later conversations do not change."""
        return DeviceState(
            self.codes,
            self.lamps,
            self._registers | self.watcher.registers,
            dict(self._pins),
            frozenset(self.watcher.active),
            self.watcher.blind_spots(self.held or self.device),
            self.unavailable,
            self.stale,
            self.not_sampling,
            self.lit_under,
            self._lost_settings,
            self.watcher.kept_off(),
        )

    def take_over_from(self, earlier: "Link") -> None:
        """Keep what an earlier connection saw of the chip that no register shows."""
        self._incomplete = earlier._lost_settings
        self.cut_update.is_possible = self.cut_update.is_possible or earlier.cut_update.is_possible

    def wake(self) -> Conversation[None]:
        """Put the chip's reset and serial pins at their idle levels.

        After a frame that was cut short, turn the chip off instead: as the pins go back to idle, they may
        latch any part of that frame.
        """
        if self._cut_short:
            yield from self.off()
        elif not self.unavailable:
            yield from run_plan(self.device, wake_plan(self.device))

    def read(
        self,
        *,
        faults: bool = False,
        everything: bool = False,
        identify: bool = True,
        before_an_edit: bool = False,
    ) -> Conversation[Device | None]:
        """Read the settings, and return the device with them. A write-only chip returns `held`.

        `faults` adds the fault registers and `everything` all registers, both only as far as a read is
        harmless. `before_an_edit` adds the registers that the watcher needs before an edit. `identify` checks
        the chip's ID, and that it did not reset during the read.
        """
        self._require_available()
        chip = self.device.chip
        if not chip.readable:
            return self.held
        harmless = [address for address, register in chip.table.registers.items() if not register.read_effect]
        needed = [chip.identity.register] if chip.identity else []
        needed += chip.table.writable
        if faults:
            needed += self.watcher.harmless_registers
        if before_an_edit:
            needed += self.watcher.registers_before_an_edit
        try:
            registers = yield from read_registers(self.device, harmless if everything else needed)
            found = self.device.holding(registers)
            if identify:
                self._identify(registers)
                if not self.watcher.expects(found.codes):
                    registers = yield from self._reread_if_torn(registers)
                    found = self.device.holding(registers)
        except DeviceError as error:
            self.stale = str(error)
            raise
        self.came_back = self.came_back or bool(self.stale)
        self.codes = found.codes
        self.stale = ""
        self.asked = self.asked or found.codes
        self._registers |= registers
        self.watcher.seen(found, registers)
        if not found.switched_on:
            self.cut_update.is_possible = False  # no plan turns it on without the update
        self._show_a_cut_update()
        return found

    def _reread_if_torn(self, registers: dict[int, int]) -> Conversation[dict[int, int]]:
        """Return these registers, or read them again if the chip reset while they were read.

        Such a torn read shows a state that the chip never had.
        """
        if (yield from self._still_holds(registers)):
            return registers
        self.watcher.glimpsed(self.device.holding(registers).codes)
        return (yield from read_registers(self.device, registers))

    def _still_holds(self, registers: Image) -> Conversation[bool]:
        """Return whether the chip has not reset since these registers were read.

        Only one is read again: the first that a reset would change.
        """
        table = self.device.chip.table
        blank = table.encode(table.power_on)
        found = table.encode(self.device.holding(registers).codes)
        witness = next((each for each in registers if found.get(each) != blank.get(each)), None)
        if witness is None:
            return True
        again = yield from read_registers(self.device, [witness])
        return table.encode(self.device.holding({**registers, **again}).codes) == found

    def _show_a_cut_update(self) -> None:
        """List a possible cut update among the faults, unless the off that ends it is about to be sent."""
        if self.cut_update.is_possible and not self.off_owed:
            self.watcher.active.add(CUT_UPDATE)
        else:
            self.watcher.active.discard(CUT_UPDATE)

    def write(self, change: Change, permit: Permit) -> Conversation[None]:
        """Run the change's plan, and read the chip back.

        Raises DeviceError if either fails. A chip that was left half changed is turned off first.
        """
        before = self.held
        wanted = change.wanted
        was_incomplete = self._incomplete
        update_was_cut = self.cut_update.is_possible
        if change.whole or (change.turns_on and not change.before.outputs_on):
            self.off_owed = False  # this request is newer, and leaves nothing lit from before
        if change.whole:
            self.asked = wanted.codes
            self._incomplete = wanted.chip.readable  # stays set if All off cuts this short
        self.watcher.writing(registers_written(change.plan))
        self._inspect_against = wanted.codes  # stays set if this fails, so that the next watch finds out why
        try:
            if change.would_light_a_reset_chip and not (yield from self._still_holds(self._registers)):
                raise DeviceError(
                    "its settings changed just before the write; check its supply and its faults"
                )
            yield from self._send(change.plan, wanted)
            self.watcher.written(wanted)
            yield from self._read_back(wanted)
        except DeviceError as error:
            self._incomplete = was_incomplete
            what_was_done = yield from self._make_safe(before, update_was_cut)
            raise DeviceError(f"{error}{what_was_done}") from error
        self._inspect_against = None
        if change.turns_on or change.restarts:
            self._started = self._clock.now()
        self.asked = {**(self.asked or wanted.codes), **change.edits, **change.granted}
        if change.whole:
            self._incomplete = False
            self.watcher.restored()
        if (change.turns_on or change.whole) and permit.holds:
            self.lit_under = permit

    def _read_back(self, wanted: Device) -> Conversation[None]:
        """Read the chip, and raise DeviceError if a setting differs and the watcher cannot explain it."""
        found = yield from self.read()
        if found is None:
            return
        wrong = [name for name, code in wanted.codes.items() if found.codes[name] != code]
        if not wrong:
            return
        lost = yield from self.watcher.unexplained(found, wrong)
        if lost:
            raise DeviceError(
                f"{lost[0]} reads back as {found.text(lost[0])}, not {wanted.text(lost[0])}. "
                "A fault or a reset undid it; check the chip's faults and its supply"
            )

    def off(self) -> Conversation[OffOutcome]:
        """Turn the chip off, without waiting for a read first, and return how far that is confirmed.

        If every attempt fails, pulse the reset pin where it is wired. Raises DeviceError if the chip may
        still be lit.
        """
        self._require_available()
        self._forget_what_was_lit()
        self._inspect_against = None
        self.off_owed = True
        failure = "an output is still on"
        for attempt in range(_OFF_ATTEMPTS):
            # Where the chip's settings are unknown, a later attempt assumes the bench file's.
            assumed = self.device.codes if attempt > 0 else None
            try:
                if (yield from self._try_off(self.codes or assumed)):
                    outcome = yield from self._confirm_darkness()
                    self.off_owed = False
                    if not self._lost_settings:
                        self.asked = self.codes
                    return outcome
            except DeviceError as error:
                failure = str(error)
                if not self.forced_on:
                    self.stale = failure
        with suppress(DeviceError):
            if not self.forced_on and (yield from self.reset()):
                pin = next(iter(self.device.pins_for(PinUse.RESET))).upper()
                failure += f". {pin} was pulsed low, which should have turned it off"
        raise DeviceError(f"could not confirm that it is off: {failure}")

    def turned_off_elsewhere(self) -> None:
        """Note that another process has sent its off to this chip."""
        self._forget_what_was_lit()
        self.watcher.writing(registers_written(self.device.chip.off_plan(self.device, self.codes)))

    def _forget_what_was_lit(self) -> None:
        """Turn the outputs off in `asked`, so that a recovery after an off lights nothing."""
        if self.asked is not None:
            self.asked = turned_off(self.device.changed(self.asked)).codes

    def reset(self) -> Conversation[bool]:
        """Pulse the reset pin. Return False, and do nothing, where it is not wired."""
        plan = reset_plan(self.device)
        if plan:
            self.watcher.resetting()
            self._incomplete = True
            yield from self._run(plan)
        return bool(plan)

    def require_a_way_to_recover(self, fault: Fault) -> None:
        """Raise InputError, with what to do by hand, where elbench cannot run the fault's procedure."""
        name = self.device.name
        if fault.recovery is Recovery.NONE:
            raise InputError(f"{name}: there is no procedure for {fault.name}. {fault.remedy}")
        if fault.recovery is Recovery.RESET and not reset_plan(self.device):
            pin = next(role.name for role in self.device.chip.pins if role.use is PinUse.RESET).upper()
            raise InputError(
                f"{name}: {pin} is not wired to the adapter. Pulse {pin} low by hand, "
                "or power-cycle the board, and then apply the settings"
            )

    def prepare_recovery(self, fault: Fault) -> Conversation[None]:
        """Run the fault's own procedure, up to the point where the settings are written again."""
        if fault.recovery is Recovery.TOGGLE:
            yield from self._try_off(self.codes)
        elif fault.recovery is Recovery.RESET:
            yield from self.reset()

    def watch(self, *, inspect: bool = False) -> Conversation[None]:
        """Read the chip and its input pins, and look for faults.

        `inspect` also reads what a routine look has to leave alone.
        """
        found = (yield from self.read(everything=True)) or self.device
        against = self.device.codes if inspect else self._inspect_against
        self._inspect_against = None
        yield from self.watcher.poll(found, against)
        if inputs := self.device.pins_for(PinUse.INPUT):
            levels = yield from exchange(self.device, [GetPin(pin) for pin in inputs.values()])
            self._pins = dict(zip(inputs, map(bool, levels), strict=True))

    def sample(self, more: bool) -> Conversation[Sample | None]:
        """Take one conversion from the ADC. If that fails, keep the reason in `not_sampling`.

        `more` says that another call follows, whose conversion can be started now.
        """
        assert self.sampler is not None
        try:
            held = self.held
            if held is None or self.stale:
                held = yield from self.read()
            sample = yield from self.sampler.sample(held or self.device, self.watcher, self._clock, more)
        except DeviceError as error:
            self.not_sampling = str(error)
            raise
        self.not_sampling = ""
        return sample

    def _require_available(self) -> None:
        if self.unavailable:
            raise DeviceError(f"unavailable: {self.unavailable}")

    def _identify(self, registers: Image) -> None:
        """Raise DeviceError if the ID is not this chip's, unless the bench file says to ignore it."""
        chip = self.device.chip
        identity = chip.identity
        if not identity or identity.matches(registers[identity.register]):
            return
        if not self.device.board_value("ignore_id"):
            raise DeviceError(
                f"the chip at 0x{self.device.address:02X} has ID {registers[identity.register]:02X}, which "
                f"is not a {chip.name}'s. If it is one all the same, set board = {{ ignore_id = true }}"
            )

    def _run(self, plan: Plan) -> Conversation[None]:
        """Run a plan, and let the sampler and the watcher follow it."""
        if self.sampler:
            self.sampler.sending(plan)
        yield from run_plan(self.device, plan, self.watcher.overheard)

    def _send(self, plan: Plan, wanted: Device) -> Conversation[None]:
        """Run a plan of writes. If it is cut short, the link is left marked as uncertain."""
        if not wanted.chip.readable:
            self.codes = None
            self._cut_short = True
        waiting = set(wanted.chip.pointer.waits_for_update)
        if self.codes is not None and waiting.intersection(registers_written(plan)):
            self.cut_update.is_possible = True
        yield from self._run(plan)
        self.cut_update.is_possible = False
        self._written = True
        if not wanted.chip.readable:
            self.codes = wanted.codes
            self._cut_short = False

    def _try_off(self, known: Codes | None) -> Conversation[bool]:
        """Send the off plan for the `known` settings once, and return whether the outputs are now off."""
        chip = self.device.chip
        plan = chip.off_plan(self.device, known)
        self.watcher.writing(registers_written(plan))
        yield from self._send(plan, self.device.changed(chip.table.power_on))
        found = yield from self.read(identify=False)
        return bool(plan) and found is not None and not found.outputs_on

    def _confirm_darkness(self) -> Conversation[OffOutcome]:
        """Check with the ADC, where there is one, that no current flows."""
        if not self.device.chip.readable:
            return OffOutcome.WRITE_ONLY
        if self.sampler is None:
            return OffOutcome.CONFIRMED
        assert self.held is not None
        dark = yield from self.sampler.confirm_no_current(self.held, self.watcher, self._clock)
        if fault := self.forced_on:
            raise DeviceError(f"{fault.meaning}. {fault.remedy}")
        return OffOutcome.CONFIRMED if dark else OffOutcome.UNMEASURED

    def _make_safe(self, before: Device | None, update_was_cut: bool) -> Conversation[str]:
        """Turn the chip off after a failed write, unless it is exactly as it was before.

        Return a sentence on what was done, to append to the error's message.
        """
        with suppress(DeviceError):
            if before and before.chip.readable and (yield from self.read()) == before:
                self.cut_update.is_possible = update_was_cut
                self._show_a_cut_update()
                return ". Its settings are as they were"
        self._incomplete = self.device.chip.readable
        # The off changes both, but a recovery and the next watch still need them.
        asked = self.asked
        against = self._inspect_against
        try:
            yield from self.off()
        except DeviceError:
            return ". It could not be turned off either: treat its outputs as live"
        finally:
            self.asked = asked
            self._inspect_against = against
        return ". It has been turned off"
