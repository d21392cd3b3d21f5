"""A supply dip at any moment of a request leaves no lamp lit on values that nobody chose."""

from contextlib import suppress
from dataclasses import replace

import pytest

from elbench.adapters.base import writes
from elbench.adapters.sim import SimAdapter
from elbench.bench.bench import Bench
from elbench.errors import BenchError, InputError
from support.small_rig import SmallRig

#: Each writes the register that also holds the chip's switches.
EDITS = {
    "backlight": {"iset": "50 mA"},
    "telltales": {"p7_mode": "output", "p7_phase0": "low"},
    "buttons": {"led5_enable": True},
}


def dip_after(rig, name, count):
    """Give a list that collects the operations. The chip resets after that many."""
    operations = []

    def note(operation):
        operations.append(operation)
        if len(operations) == count:
            rig.board[name].supply_dip()

    rig.after_each_operation(note)
    return operations


def operations_of(name):
    rig = SmallRig(name).running()
    operations = dip_after(rig, name, 0)
    rig.bench.set(name, **EDITS[name])
    return operations


@pytest.mark.parametrize("name", EDITS)
def test_a_dip_before_the_last_read_ahead_of_the_write_lights_nothing(name):
    first_write = [writes(each) for each in operations_of(name)].index(True)
    for count in range(1, first_write):
        rig = SmallRig(name).running()
        dip_after(rig, name, count)
        lit_after_the_dip = []
        rig.after_each_operation(lambda _, rig=rig, seen=lit_after_the_dip: seen.append(bool(rig.lit)))
        with suppress(BenchError, InputError):
            rig.bench.set(name, **EDITS[name])
        assert not any(lit_after_the_dip[count - 1 :]), count


@pytest.mark.parametrize("name", EDITS)
def test_a_later_dip_ends_dark(name):
    for count in range(1, len(operations_of(name)) + 1):
        rig = SmallRig(name).running()
        dip_after(rig, name, count)
        with suppress(BenchError, InputError):
            rig.bench.set(name, **EDITS[name])
        assert rig.lit == set(), count


@pytest.mark.parametrize("name", [*EDITS, "keypad"])
def test_a_first_read_that_a_dip_tears_gives_a_state_that_the_chip_had(name):
    filed = SmallRig(name).bench.setup.devices[name]
    blank = replace(filed, codes=filed.chip.table.power_on)
    for count in range(1, 25):
        rig = SmallRig(name).running()
        dip_after(rig, name, count)
        found = Bench(rig.bench.setup, SimAdapter(rig.board))
        found.adapter.run = rig.adapter.run
        assert found.read().devices[name].codes in (filed.codes, blank.codes), count
