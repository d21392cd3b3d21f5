"""One device's own switch."""

from PySide6.QtWidgets import QWidget

from elbench.errors import InputError

from ..state.editing import Editor
from . import prompts


def switch_off(editor: Editor, name: str) -> None:
    session = editor.session
    if session.busy:  # it would wait behind whatever has the bench
        session.all_off()
    else:
        session.run(
            lambda bench: bench.off(name), lambda done: session.notice.emit(done.summary), survives_off=True
        )


def switch_on(editor: Editor, name: str, parent: QWidget) -> None:
    """Gives the chip the file's settings. A voltage that can hurt is named first."""
    session, document = editor.session, editor.session.document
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
        if session.permit == permit:  # or there was a halt while the question stood
            document.change(document.setup.with_device(wanted))
            session.apply(name)
