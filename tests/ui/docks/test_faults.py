"""The fault list, and its Recover button."""

import csv

from elbench.ui.dialogs.fault_details import FaultDetails
from elbench.ui.docks.devices import status
from elbench.ui.widgets.channels import ChannelHeading
from support.benches import with_trips


def test_a_fault_shows_everywhere_and_recovers_when_asked(running, tmp_path):
    window = running.window
    running.control("backlight", "iset")
    running.until(lambda: len(window.traces.histories["backlight"]) > 3)
    running.choose("Simulator", "backlight", "Open", "channel 2")
    running.until(lambda: running.session.records)
    first = window.faults.listing.rows[0]
    assert [first[0], *first[2:4]] == ["⚠ active", "backlight", "String 2 open (OUT2O)"]
    running.until(lambda: status(running.session, "backlight")[0] == "⚠ String 2 open")
    assert [each.text() for each in window.device_area.page.findChildren(ChannelHeading)][:2] == [
        "OUT1",
        "⚠ OUT2 fault",
    ]
    assert [marker.text for marker in window.traces.markers if marker.kind == "fault"] == ["String 2 open"]
    window.faults.details.click()
    details = running.dialog(FaultDetails)
    assert ["1B", "OPEN", "02", "00000010"] in details.registers.rows
    assert details.readings.rows
    running.choose("Simulator", "Repair")
    assert "OUT2" not in running.lit()["backlight"]
    window.faults.recover.click()
    assert "OUT2" in running.lit()["backlight"]
    assert window.faults.listing.rows[0][0] == "past"
    running.will_answer(tmp_path / "faults.csv")
    window.faults._export()
    with (tmp_path / "faults.csv").open(encoding="utf-8-sig") as file:
        assert [row["fault"] for row in csv.DictReader(file)] == ["OUT2O"]
    journal = tmp_path / "home" / "faults.jsonl"
    running.until(lambda: journal.exists() and journal.read_text("utf-8").count('"fault": "OUT2O"') == 2)


def test_recover_says_so_while_the_string_is_still_open(running):
    running.on_board(lambda board: board["backlight"].inject("open", 2))
    running.until(running.window.faults.recover.isEnabled)
    running.window.faults.recover.click()
    running.settle()
    assert running.problems == ["backlight has not recovered: String 2 open (OUT2O)"]
    running.choose("Simulator", "Repair")
    running.window.faults.recover.click()
    running.until(running.window.device_area.banner.isHidden)


def test_no_faults_is_no_false_comfort(running):
    said = running.window.faults.not_monitored
    assert (running.window.faults.listing.rows, running.window.faults.unseen.isEnabled()) == ([], True)
    assert "OUT3, in low-dim" in said
    assert "logo: any fault" in said


def test_recover_ends_a_trip_only_once_its_cause_is_gone(running):
    running.start(with_trips("on_fault = true"))
    running.on_board(lambda board: board["backlight"].inject("hot"))
    running.until(lambda: running.session.live.trip)
    faults = running.window.faults

    def recover_the_trip():
        running.settle()
        rows = [faults.listing.topLevelItem(n) for n in range(faults.listing.topLevelItemCount())]
        faults.listing.setCurrentItem(next(row for row in rows if "(TRIP)" in row.text(3)))
        faults.recover.click()
        running.settle()

    recover_the_trip()
    assert running.session.live.trip
    running.on_board(lambda board: board.repair())
    recover_the_trip()
    assert not running.session.live.trip
    assert running.lit() == {}
