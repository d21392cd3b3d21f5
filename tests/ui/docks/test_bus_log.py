"""The bus log."""

import csv


def test_the_bus_log_decodes_filters_searches_and_exports(running, tmp_path):
    log = running.window.bus_log
    running.window.docks["Bus log"].raise_()
    running.type("backlight", "iset", "60 mA")
    running.settle()
    assert log.rows[-1][1:] == (
        "backlight",
        "write",
        "0x69 [02 33]",
        "ISET: enable = on, psen = on, iset = 60 mA",
    )
    log.device.setCurrentText("logo")
    assert log.rows[-1][2:] == ("frame", "1110100000", "Frame: el1 = 7/7, el2 = 2/7, el3 = 0/7, PWR_ON = off")
    log.device.setCurrentIndex(0)
    # Rows are searched with their times, so no word here is one that a time could hold.
    log.search.setText("pwr_on FRAME")
    assert {row.device for row in log.rows} == {"logo"}
    log.search.setText("ISET 33] ma")
    running.will_answer(tmp_path / "bus.csv")
    log._export()
    with (tmp_path / "bus.csv").open(encoding="utf-8-sig") as file:
        assert [row["Bytes"] for row in csv.DictReader(file)] == ["0x69 [02 33]"]
