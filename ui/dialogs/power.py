"""Turns one device on or off."""

from PySide6.QtWidgets import QWidget

from elbench.errors import InputError

from ..state.editing import Editor
from . import prompts


def switch_off(editor: Editor, name: str) -> None:
    """Turn the device off, or run All off if the bench is busy."""
    session = editor.session
    if session.busy:  # one device's off would wait behind whatever has the bench
        session.all_off()
    else:
        session.run(
            lambda bench: bench.off(name), lambda done: session.notice.emit(done.summary), survives_off=True
        )


def switch_on(editor: Editor, name: str, parent: QWidget) -> None:
    """Turn the device on with the file's settings. Ask first if its voltage can hurt."""
    session = editor.session
    document = editor.session.document
    with session.reporting():
        session.require_idle()
        filed = document.setup.device(name)
        wanted = filed.changed({"enable": 1} if "enable" in filed.codes else {})
        if not wanted.outputs_on:
            raise InputError(f"{name} has no output on in the file. Give one a value on its panel")
        permit = session.permit
        question = f"Turn {name} on, with the file's settings?\n\n{wanted.lit_text}. Keep clear of the lamps."
        if wanted.chip.volts_pp(wanted) and not prompts.ask(parent, question, "Turn on"):
            return
        if session.permit == permit:  # a halt while the question was open changes the permit
            document.change(document.setup.with_device(wanted))
            session.apply(name)
