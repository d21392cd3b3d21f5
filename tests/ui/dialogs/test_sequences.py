import re

from elbench.benchfile.reader import loads
from elbench.benchfile.writer import dumps
from elbench.ui.dialogs.sequence import SequenceDialog


def test_states_become_a_sequence_that_plays_loops_and_stops(running):
    running.window.devices.choose("logo")
    running.choose("Tune", "Sequences")
    dialog = running.dialog(SequenceDialog)
    dialog.add_state.click()
    running.type("logo", "el3", "4")
    dialog.way.setCurrentText("by a linear fade")
    dialog.time.setText("0.2")
    dialog.add_state.click()
    dialog.add_wait.click()
    assert dialog.steps.rows == [
        ["Set", "", "logo: EL1 7, EL2 2, EL3 0"],
        ["Fade (linear)", "0.2 s", "logo: EL3 4"],
        ["Wait", "0.2 s", ""],
    ]
    assert loads(dumps(running.setup)).sequences == running.setup.sequences
    assert [curve.getData()[1][-1] for curve in dialog.timeline.listDataItems()] == [
        100,
        100 * (2 / 7),
        100 * (4 / 7),
    ]
    dialog.start.click()
    running.until(lambda: "Done" in dialog.outcome.text())
    assert running.on_board(lambda board: board["logo"].latched) == "1110101000"
    dialog.loop.click()
    dialog.start.click()
    running.until(lambda: re.match(r"Cycle (?!1\.)\d+\.", dialog.outcome.text()))  # any after the first
    dialog.start.click()
    running.until(lambda: not dialog.running)
    assert sorted(running.lit()) == ["backlight", "buttons", "keypad", "telltales"]


def test_a_typed_step_is_checked(running):
    running.choose("Tune", "Sequences")
    dialog = running.dialog(SequenceDialog)
    for text in ("set = { logo.el1 = 1 }", 'wait = "soon"'):
        dialog.text.setText(text)
        dialog.text.returnPressed.emit()
    assert (len(dialog.steps.rows), "soon" in dialog.error.text()) == (1, True)
