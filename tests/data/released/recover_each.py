"""Recovers from each active fault after a trip, against the first release. It runs in this folder.

That release listed the TRIP record as over. Where it is active, this loop gives it to `recover` too.
"""

import elbench

setup = elbench.load("bench.toml")  # it has on_fault = true
board = elbench.simulate(setup)
with elbench.connect(setup, board) as bench:
    bench.apply()
    board["backlight"].inject("open", 2)
    records = bench.faults()
    assert sorted(record.fault.name for record in records) == ["OUT2O", "TRIP"], records
    board.repair()
    for record in records:
        if record.active:
            bench.recover(record)
    assert [record.fault.name for record in bench.faults() if record.active] == []
