"""The exported step function, against `play` on the same models."""

import sys

import pytest

import elbench
from support.benches import Rig, with_steps

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the harness is Linux's")
STEPS = """
{ fade = { backlight.ton2 = "3 ms" }, over = "200 ms" }, { wait = "50 ms" },
{ set = { buttons.led2_enable = true, keypad.el2_peak = "10 V", logo.el3 = 2 } }, { wait = "100 ms" },
{ set = { buttons.led2_enable = false, backlight.ton2 = "0.1 ms" } }, { wait = "50 ms" },
"""
LOOPS = {
    "c": """{ elbench_player p; uint32_t ms = 0xFFFFFF00UL; int state;
        elbench_play(&p, ELBENCH_SEQUENCE_S, ms);
        io->write(0, 0x20, 0x17, 0xFE);
        while ((state = elbench_play_step(io, &p, ms)) > 0) { io->delay_us(0, 1000); ms++; }
        failed |= state; }""",
    "arduino": """io->write(0, 0x20, 0x17, 0xFE); elbench_play(&player, ELBENCH_SEQUENCE_S, millis());
        while ((failed = elbench_play_step(io, &player, millis())) > 0) {}""",
}


def writes_of(rig):
    """By device: (time, register, value), from a mark in an unused register on."""
    found = {name: [] for name in ("backlight", "buttons", "keypad", "telltales")}
    for name, writes in found.items():

        def store(register, value, real=rig.board[name].store, writes=writes):
            real(register, value)
            if (register, value) == (0x17, 0xFE):
                for each in found.values():
                    each.clear()
            if not (register == 0x02 and value & 0x40):  # a conversion
                writes.append((rig.clock.now(), register, value))

        rig.board[name].store = store
    return found


@pytest.mark.parametrize("target", LOOPS)
def test_it_writes_what_play_does_when_play_does(run, target):
    setup = with_steps(STEPS, "repeat = 3")
    firmware, bench = Rig(setup), Rig(setup).applied()
    theirs, ours = writes_of(firmware), writes_of(bench)
    assert run(target, setup, firmware, then=LOOPS[target]) == 0
    bench.board["telltales"].store(0x17, 0xFE)
    assert elbench.play(bench.bench, "s").cycles == 3
    starts = [each.pop("telltales")[0][0] for each in (theirs, ours)]
    for name, writes in ours.items():
        assert [each[1:] for each in theirs[name]] == [each[1:] for each in writes]
        assert [each[0] - starts[0] for each in theirs[name]] == pytest.approx(
            [each[0] - starts[1] for each in writes], abs=0.008
        )
    assert (len(ours["backlight"]) > 60, firmware.board["logo"].latched) == (
        True,
        bench.board["logo"].latched,
    )
