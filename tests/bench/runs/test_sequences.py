import csv
import signal
from dataclasses import replace
from itertools import pairwise
from threading import Event

import pytest

import elbench
from elbench.bench.runs.player import PlayRequest
from elbench.benchfile.reader import load, loads
from elbench.benchfile.sequence_entries import parse_step, step_text
from elbench.benchfile.writer import dumps
from elbench.errors import InputError
from support.benches import Rig, cluster, lit, with_steps
from support.lamps import l_star

FADE = (
    '{ set = { backlight.ton1 = "0 %" } }, { fade = { backlight.ton1 = "100 %" }, over = "2 s", law = "cie" }'
)
BLINK = '{ set = { logo.el3 = 5 } }, { wait = "100 ms" }, { set = { logo.el3 = 0 } }, { wait = "0.2 s" }'


def player_of(rig):
    return PlayRequest("s", rig.bench.setup.sequence("s")).prepare(rig.bench)


def played_and_seen(rig, look, after_a_step=lambda seen: None):
    """Play, and also give (time, value) of each change that is left after a step."""
    player, seen, start = player_of(rig), [], rig.clock.now()

    def note():
        if not seen or seen[-1][1] != look():
            seen.append((rig.clock.now() - start, look()))
        after_a_step(seen)

    return player.run(on_progress=note), seen


def test_a_cie_fade_is_even_in_lightness_and_ends_on_time():
    rig = Rig(with_steps(FADE)).applied()
    played, seen = played_and_seen(rig, lambda: rig.board["backlight"].drive(1)[1])
    assert not played.stopped
    assert all(l_star(duty) == pytest.approx(50 * time, abs=0.1) for time, duty in seen[1:])
    assert (len(seen) > 100, seen[-1]) == (True, (pytest.approx(2, abs=0.001), 1))


def test_time_does_not_drift_and_a_late_step_is_skipped():
    rig = Rig(with_steps(BLINK, "repeat = 20")).applied()
    rig.after_each_operation(lambda _: rig.clock.sleep(0.0001))
    stalls = [1]
    played, seen = played_and_seen(
        rig,
        lambda: rig.board["logo"].sevenths(3),
        lambda seen: rig.clock.sleep(stalls.pop() if stalls and len(seen) == 4 else 0),
    )
    assert (played.cycles, played.skipped_cycles) == (17, 3)
    rises = [time for time, level in seen if level]
    assert (len(rises), rises[-1]) == (17, pytest.approx(19 * 0.3, abs=0.02))


def test_it_starts_from_the_chips_and_a_second_cycle_from_the_end_of_the_first():
    rig = Rig(
        with_steps(
            '{ fade = { logo.el2 = 6 }, over = "1 s", law = "linear" }, { set = { logo.el2 = 1 } }',
            "repeat = 2",
        )
    ).applied()
    rig.bench.set("logo", el2=4)
    _, seen = played_and_seen(rig, lambda: rig.board["logo"].sevenths(2))
    assert [level for _, level in seen] == [4, 5, 6, 1, 2, 3, 4, 5, 6, 1]


def test_a_fade_follows_a_saved_table_and_a_snapshot_is_a_step():
    setup = cluster().with_curve("t", elbench.curve(cluster(), "keypad", "el1_peak", law="gamma:2", levels=6))
    steps = (
        '{ fade = { keypad.el1_peak = "0 V" }, over = "1 s", curve = "t" }, { wait = "10 ms" }, '
        '{ snapshot = "dim" }'
    )
    rig = Rig(
        loads(
            f'{dumps(setup)}[snapshots.dim.devices.keypad]\nel1_peak = "10 V"\n[sequences.s]\nsteps = '
            f"[{steps}]"
        )
    ).applied()
    _, seen = played_and_seen(rig, lambda: rig.board["keypad"].applied[0] & 0x1F)
    assert [code for _, code in seen] == [25, 16, 9, 4, 1, 0, 2]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ('{ set = { backlight.iset = "110 mA" } }', "step 2: .* limit"),
        ("{ set = { keypad.au1 = true } }", "step 2: .* limit"),
        ('{ fade = { backlight.enable = false }, over = "1 s" }', "cannot fade"),
    ],
)
@pytest.mark.parametrize("apply", [[], ["--apply"]])
def test_a_bad_step_writes_nothing(ftdi, cli, tmp_path, step, words, apply):
    (tmp_path / "b.toml").write_text(
        with_steps(f"{{ set = {{ buttons.led2_enable = true }} }}, {step}").source, "utf-8"
    )
    usb_chip = ftdi()
    run = cli("play", tmp_path / "b.toml", "s", *apply)
    assert (run.status, usb_chip.writes()) == (2, [])
    with pytest.raises(InputError, match=words):
        elbench.play(Rig(load(tmp_path / "b.toml")).applied().bench, "s")


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("{ wait = 5 }", "needs a unit"),
        ('{ wait = "-1 s" }', "between 0 s"),
        ("{ set = { lgo.el1 = 1 } }", "did you mean logo"),
        ("{ set = { logo.el1 = 9 } }", "above 7/7"),
        ("{ fade = { logo.el1 = 1 } }", "over"),
        ('{ snapshot = "x" }', "not a snapshot"),
        ('{ fade = { logo.el1 = 1 }, over = "1 s", law = "x" }', "neither cie"),
        ("3", "has to be a table"),
        ("{ set = {} }", "names no setting"),
    ],
)
def test_a_misspelt_step_is_named(step, words):
    with pytest.raises(InputError, match=words):
        with_steps(step)


def test_steps_survive_a_rename_and_their_own_text():
    setup = with_steps(
        f'{FADE}, {BLINK}, {{ set = {{ "keypad.FEL" = {{ code = 3 }} }} }}, {{ wait = "2 min" }}',
        'repeat = "forever"',
    )
    assert all(parse_step(step_text(step), setup) == step for step in setup.sequences["s"].steps)
    renamed = setup.with_device(replace(setup.devices["logo"], name="a.b c"), "logo").without_device(
        "backlight"
    )
    assert loads(dumps(renamed)).sequences == renamed.sequences
    assert [step.seconds for step in renamed.sequences["s"].steps] == [2, 0, 0.1, 0, 0.2, 0, 120]


@pytest.mark.parametrize("ending", ["abort", "fault"])
def test_an_early_end_turns_off_what_it_drove_and_nothing_else(ending):
    rig, abort = Rig(with_steps(BLINK, 'repeat = "forever"')).applied(), Event()
    player = player_of(rig)
    end = abort.set if ending == "abort" else lambda: rig.board["backlight"].inject("open", 2)
    result = player.run(abort, lambda: player.position[0] == 3 and end())
    assert (result.cycles, sorted(lit(rig.board))) == (3, ["backlight", "buttons", "keypad", "telltales"])
    assert result.summary[-1] == (
        "Fault in cycle 4: backlight: String 2 open (OUT2O)" if ending == "fault" else "No fault was detected"
    )


def test_a_soak_run_records_its_cycles_and_drift(ftdi, cli, tmp_path):
    (tmp_path / "b.toml").write_text(with_steps(BLINK).source, "utf-8")
    board = ftdi().board
    run = cli("play", tmp_path / "b.toml", "s", "--apply", "--repeat", 3, "--csv", tmp_path / "soak.csv")
    assert (
        run.status,
        "Cycles done: 3" in run.out,
        "Drift of backlight OUT1" in run.out,
        len(lit(board)),
    ) == (0, True, True, 5)
    with (tmp_path / "soak.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert sorted({row["cycle"] for row in rows}) == ["1", "2", "3"]
    assert all(float(a["time_s"]) < float(b["time_s"]) for a, b in pairwise(rows))


def test_ctrl_c_ends_it_dark(ftdi, cli, tmp_path):
    (tmp_path / "b.toml").write_text(with_steps(BLINK, 'repeat = "forever"').source, "utf-8")
    usb_chip = ftdi()
    usb_chip.at_transfer(1500, lambda: signal.raise_signal(signal.SIGINT))
    assert (cli("play", tmp_path / "b.toml", "s", "--apply").status, "logo" in lit(usb_chip.board)) == (
        130,
        False,
    )
