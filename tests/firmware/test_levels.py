"""The exported function that sets a level, built with real compilers and run against the models."""

import math
import random
import sys
from dataclasses import replace

import pytest

from elbench.benchfile.reader import example
from elbench.firmware.targets import export
from elbench.light.ladder import Ladder
from elbench.light.laws import law_named
from elbench.light.tables import TablePlan
from support.benches import Rig, cluster, lit
from support.uno import ram_bytes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the harness is Linux's")
TARGETS = ["c", "arduino", "python"]
DIMMED = [
    "backlight.ton1,ton2,ton3",
    "backlight.iset",
    "keypad.el1_peak",
    "buttons.led1_current",
    "telltales.p0_intensity",
    "logo.el1",
]


def with_table(setup, dimmed, name="night", levels=256):
    device, settings = dimmed.split(".")
    plan = TablePlan(Ladder.of(setup.devices[device], settings.split(",")), law_named("cie"), levels)
    return setup.with_curve(name, plan.table())


def set_levels(run, target, setup, rig, levels):
    if target == "python":
        return run(target, setup, rig) or any(
            run(target, setup, rig, "level", "night", str(n)) for n in levels
        )
    return run(
        target,
        setup,
        rig,
        then="".join(f"failed |= elbench_set_level(io, ELBENCH_CURVE_NIGHT, {n});" for n in levels),
    )


def contents(model):
    return getattr(model, "latched", None) or (
        {r: v for r, v in model.registers.items() if r != 0x1F},
        getattr(model, "applied", 0),
    )


@pytest.mark.parametrize("last", [0, 140])
@pytest.mark.parametrize(
    ("target", "dimmed"), [(t, d) for t in TARGETS for d in DIMMED if (t, d) != ("python", "logo.el1")]
)
def test_a_level_ends_as_it_does_on_the_bench(run, target, dimmed, last):
    setup, name = with_table(cluster(), dimmed), dimmed.split(".")[0]
    rig, bench = Rig(setup), Rig(setup).applied()
    assert not set_levels(run, target, setup, rig, [30, 0, 255, last])
    bench.bench.set_codes(name, setup.curves["night"].levels[last].codes)
    assert (contents(rig.board[name]), rig.board[name].violations) == (contents(bench.board[name]), [])


@pytest.mark.parametrize("target", TARGETS)
def test_nothing_flashes_between_two_levels(run, target):
    setup, rng = with_table(cluster(), DIMMED[0]), random.Random(1)
    levels = [rng.randrange(256) for _ in range(40)]
    rig, seen = Rig(setup), []
    model = rig.board["backlight"]
    store = model.store

    def watched(register, value):
        store(register, value)
        if model.lit():
            seen.append([math.prod(model.drive(n)) for n in (1, 2, 3)])

    model.store = watched
    assert not set_levels(run, target, setup, rig, levels)
    ends = [255, *levels]
    duties = [
        [math.prod((80, setup.curves["night"].levels[n].codes[f"ton{s}"] * 50e-9 * 153)) for s in (1, 2, 3)]
        for n in ends
    ]
    at = 0
    for state in seen:
        bound = (
            [max(pair) for pair in zip(*duties[at : at + 2], strict=True)]
            if at + 1 < len(ends)
            else duties[-1]
        )
        assert all(now <= most * 1.001 for now, most in zip(state, bound, strict=True))
        at += at + 1 < len(ends) and state == pytest.approx(duties[at + 1], rel=1e-3)
    assert at >= len(levels) - 1


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("level", [-1, 256])
def test_a_level_that_the_table_lacks_writes_nothing(run, target, level):
    setup = with_table(cluster(), DIMMED[2])
    rig = Rig(setup)
    assert set_levels(run, target, setup, rig, [level])
    assert rig.board["keypad"].applied[0] == 0x99


def test_a_level_of_one_hv856_lamp_lights_no_other(run):
    setup = with_table(cluster(), "logo.el1", levels=8)
    rig = Rig(setup)
    assert not run("c", setup, rig, then="failed |= elbench_off(io) | elbench_set_level(io, 0, 7);")
    assert lit(rig.board) == {"logo": {"EL1", "converter"}}


def test_the_demo_sketch_with_a_table_of_256_levels_fits_half_an_unos_ram(uno, tmp_path):
    setup = with_table(example(), "backlight.ton1,ton2,ton3,ton4")
    (tmp_path / "demo.ino").write_text(export(setup, "arduino").text, "utf-8")
    _, built = uno.build(
        tmp_path / "demo.ino", "failed = elbench_set_level(&wire_io, ELBENCH_CURVE_NIGHT, PINB);"
    )
    assert ram_bytes(built) <= 1024


@pytest.mark.parametrize("target", TARGETS)
def test_a_tables_name_stays_text(run, target):
    setup = with_table(cluster(), DIMMED[2], "*/ '\"\n#error ü", 4)
    assert run(target, setup, Rig(setup)) == 0


def test_a_table_that_passes_a_limit_or_cannot_be_carried_is_named():
    setup = with_table(cluster(), "logo.el1")
    assert any(
        "curves.night" in each
        for target in ("python", "i2c-tools")
        for each in export(setup, target).warnings
    )
    lower = replace(setup.devices["logo"].changed({"el1": 2}), limits={"el1": 3})
    result = export(setup.with_device(lower), "c")
    assert ("above its limit" in result.warnings[0], "elbench_set_level(" in result.text) == (True, False)
