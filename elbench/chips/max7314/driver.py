"""MAX7314's write order."""

from ...devices.driver.chip import Device
from ...devices.driver.planner import Planner
from ...devices.driver.steps import Plan, set_pin
from ...registers.table import Codes
from .rules import OUTPUTS, STATIC, current_phase, duty, is_output, phases
from .table import AS_INPUT, CONFIG, INTENSITIES, MASTER, MODES, PHASE0, PHASE1, PORTS, TABLE

#: The bit of CONFIG that makes INT/O16 the interrupt output, and so releases O16.
_INTERRUPT_ENABLE = 0x08
#: The registers that, with CONFIG after them, decide each output's duty. They are written in this order.
_DUTY_REGISTERS = (*PHASE0, *PHASE1, *INTENSITIES, MASTER)


def plan(device: Device, current: Codes | None) -> Plan:
    """Return the writes that take the chip to the device's settings, without a flash on the way.

    Outputs that could flash are released first, and driven again once everything else is in place.
    """
    planner = Planner(device, current)
    released = set(OUTPUTS) if current is None else _unsteady_outputs(device, current)
    config_meanwhile = planner.wanted[CONFIG]
    if "o16" in released:
        config_meanwhile |= _INTERRUPT_ENABLE

    if current is not None and "o16" in released:
        planner.write(CONFIG, planner.held[CONFIG] | _INTERRUPT_ENABLE)
    for half, register in enumerate(MODES):
        input_bits = sum(1 << bit for bit in range(8) if f"p{8 * half + bit}" in released)
        planner.write(register, input_bits)
    if current is None:
        planner.write(CONFIG, config_meanwhile)
    planner.barrier()

    planner.write_all(_DUTY_REGISTERS)
    planner.write(CONFIG, config_meanwhile)
    if "blink" in device.pins:
        planner.add(set_pin("blink", bool(device.codes["blink_pin"]), f"BLINK {device.text('blink_pin')}"))
    planner.barrier()

    planner.write_all((CONFIG, *MODES))
    return planner.finish()


def _unsteady_outputs(device: Device, current: Codes) -> set[str]:
    """Return the outputs that are not driven at one end of the change, or would flare on the way.

    Half of a change can be far brighter than either end: a phase bit alone turns 1/16 into 15/16.
    """
    states = [current]
    for address in (*_DUTY_REGISTERS, CONFIG):
        written = {field.name: device.codes[field.name] for field in TABLE.registers[address].settings}
        states.append({**states[-1], **written})

    def steady(output: str) -> bool:
        if not (is_output(current, output) and is_output(device.codes, output)):
            return False
        courses = [[_highest_duty(state, output) for state in states]]
        for pin in (0, 1):  # the board may hold BLINK at either level throughout
            courses.append([_present_duty(state, output, pin) for state in states])
        if "blink" in device.pins:  # the adapter moves it after the last write
            course = [_present_duty(state, output, current["blink_pin"]) for state in states]
            courses.append([*course, _present_duty(device.codes, output, device.codes["blink_pin"])])
        return all(max(duties) <= max(duties[0], duties[-1]) for duties in courses)

    return {output for output in OUTPUTS if not steady(output)}


def _present_duty(codes: Codes, output: str, blink_pin: int) -> float:
    return duty(codes, output, current_phase({**codes, "blink_pin": blink_pin}))


def _highest_duty(codes: Codes, output: str) -> float:
    return max(duty(codes, output, phase) for phase in phases(codes))


def off_plan(device: Device, current: Codes | None) -> Plan:
    """Return the plan that makes the ports inputs, and darkens O16 if it is known to be an output."""
    off = device.changed(current or {}).changed({f"p{port}_mode": AS_INPUT for port in PORTS})
    if current is not None and any(duty(current, "o16", phase) for phase in (0, 1)):
        return _off_plan_with_o16(off)
    planner = Planner(off, None)
    planner.write_all(MODES)
    return planner.finish()


def _off_plan_with_o16(off: Device) -> Plan:
    """Return the plan that makes the ports inputs, and releases O16 while it is set to stay high."""
    # O16 is only dark at 16/16. Where that is the global intensity too, the ports keep theirs as their own.
    ports_take_intensity = off.codes["global_intensity"] and off.codes["o16_intensity"] != STATIC
    if ports_take_intensity:
        own = {f"p{port}_intensity": off.codes["o16_intensity"] for port in PORTS}
        off = off.changed({**own, "global_intensity": 0})
    # A high phase alone is not enough: below 16/16 it only inverts the PWM.
    off = off.changed({"o16_phase0": 1, "o16_phase1": 1, "o16_intensity": STATIC})
    planner = Planner(off, None)
    planner.write_all(MODES)
    planner.write(CONFIG, planner.wanted[CONFIG] | _INTERRUPT_ENABLE)
    if ports_take_intensity:
        planner.write_all(INTENSITIES)
    planner.write_all((MASTER, CONFIG))
    return planner.finish()
