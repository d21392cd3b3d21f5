"""The referee can fail: each test plants a fault in elbench, and expects the rule that it breaks."""

from dataclasses import replace

import pytest

import elbench
from elbench.bench.interlock.gate import Gate
from elbench.bench.interlock.permits import Permit
from elbench.bench.link import Link
from elbench.bench.runs.soak import Played
from elbench.devices import judge
from elbench.devices.driver.steps import Write
from elbench.errors import InputError
from support.benches import Rig, cluster, with_steps, with_trips


@pytest.fixture
def expect_foul(referee):
    def expect(pattern):
        with pytest.raises(AssertionError, match=pattern):
            referee.verdict()

    return expect


@pytest.fixture
def permits_never_end(monkeypatch):
    monkeypatch.setattr(Permit, "revoked_by", property(lambda permit: None))


def test_rule_1_a_request_from_before_all_off(permits_never_end, expect_foul, referee):
    rig = Rig(cluster()).applied()
    with referee._asking(rig.bench):
        rig.bench.off()
        rig.bench.apply("keypad")
    expect_foul(r"rule 1: keypad .* after a halt")


def test_rule_2_a_limit(monkeypatch, expect_foul):
    bench = Rig(cluster()).applied().bench
    link = bench._links["keypad"]
    monkeypatch.setattr(link, "device", replace(link.device, limits={}))
    bench.set("keypad", el1_peak="150 V")
    expect_foul(r"rule 2: keypad.el1_peak is 150")


def test_rule_2_a_trip(monkeypatch, expect_foul):
    monkeypatch.setattr(judge, "above_trip", lambda device, trips: "")
    Rig(with_trips('current = "85 mA"')).applied().bench.change({"backlight": {"iset": 10}})
    expect_foul(r"rule 2: backlight is set to 95 mA, above the 85 mA trip")


def test_rule_3_a_flash_on_the_way(monkeypatch, expect_foul):
    rig, write = Rig(cluster()).applied(), Link.write

    def by_way_of_100_ma(link, change, permit):
        return write(link, replace(change, plan=[[Write(0x02, 0x3B, "ISET")], *change.plan]), permit)

    monkeypatch.setattr(Link, "write", by_way_of_100_ma)
    rig.bench.set("backlight", iset="60 mA")
    expect_foul(r"rule 3: backlight .* brighter on the way")


def test_rule_4_a_part_of_lost_settings(monkeypatch, expect_foul):
    monkeypatch.setattr(Link, "_lost_settings", False)
    rig = Rig(cluster()).applied()
    rig.board["backlight"].supply_dip()
    rig.bench.set("backlight", enable=True)
    expect_foul(r"rule 4: backlight")


def test_rule_5_an_open_string_is_driven_again(permits_never_end, expect_foul, referee):
    rig = Rig(cluster()).applied()
    with referee._asking(rig.bench):
        rig.board["buttons"].inject("open", 1)
        rig.clock.sleep(1)
        rig.bench.change({"buttons": {"led1_enable": 1}})
    expect_foul(r"rule 5: buttons")


def test_rule_6_a_refusal_after_a_write(monkeypatch, expect_foul):
    def refuse(gate, written, failures):
        raise InputError("too late")

    rig = Rig(cluster()).applied()
    monkeypatch.setattr(Gate, "_report", refuse)
    with pytest.raises(InputError):
        rig.bench.set("keypad", fel="300 Hz")
    expect_foul(r"rule 6: .* had written to keypad")


def test_rule_7_off_is_said_of_a_lit_lamp(monkeypatch, expect_foul):
    def pretend(link, known):
        yield from link.read()
        return True

    rig = Rig(cluster()).applied()
    monkeypatch.setattr(Link, "_try_off", pretend)
    rig.bench.off("keypad")
    expect_foul(r"rule 7: keypad was reported off")


def test_rule_7_no_fault_is_said_of_a_silent_chip(monkeypatch, expect_foul):
    monkeypatch.setattr(Played, "doubts", [])
    rig = Rig(with_steps('{ set = { logo.el3 = 5 } }, { wait = "3 s" }')).applied()
    rig.board["buttons"].silent = True
    elbench.play(rig.bench, "s")
    expect_foul(r'rule 7: "No fault", and 0x4D was not read')
