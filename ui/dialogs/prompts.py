"""Questions that block the window until they are answered."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from ..state.preferences import preferences

BENCH_FILES = "Bench files (*.toml);;All files (*)"
CSV_FILES = "CSV files (*.csv);;All files (*)"
_MOST_MESSAGE_LINES = 30


def ask(parent: QWidget, text: str, *choices: str, cancel: str = "Cancel") -> str | None:
    """Ask a question, and return the choice that was pressed, or None for `cancel`.

    The first choice is the default. If `cancel` is empty there is no such button, and Esc takes the default.
    """
    box = QMessageBox(QMessageBox.Icon.Question, "elbench", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(choice, QMessageBox.ButtonRole.AcceptRole) for choice in choices]
    if cancel:
        box.setEscapeButton(box.addButton(cancel, QMessageBox.ButtonRole.RejectRole))
    else:
        box.setEscapeButton(buttons[0])
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    for choice, button in zip(choices, buttons, strict=True):
        if button is box.clickedButton():
            return choice
    return None


def tell(parent: QWidget, text: str) -> None:
    """Show a message with a Close button. A long one is cut short."""
    ask(parent, "\n".join(text.splitlines()[:_MOST_MESSAGE_LINES]), "Close", cancel="")


def edit_line(parent: QWidget, label: str, text: str = "") -> str | None:
    """Ask for one line of text. Return None if the user cancels."""
    edited, accepted = QInputDialog.getText(parent, "elbench", label, text=text)
    return edited if accepted else None


def pick(parent: QWidget, question: str, choices: list[str], default: str) -> str | None:
    """Ask for one of `choices` from a list. Return None if the user cancels."""
    choice, accepted = QInputDialog.getItem(
        parent, "elbench", question, choices, choices.index(default), editable=False
    )
    return choice if accepted else None


def edit_text(parent: QWidget, label: str, text: str) -> str | None:
    """Ask for several lines of text. Return None if the user cancels."""
    edited, accepted = QInputDialog.getMultiLineText(parent, "elbench", label, text)
    return edited if accepted else None


def file_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    """Ask for an existing file. Return None if the user cancels. `kinds` is a Qt name filter."""
    dialog = QFileDialog(parent, title, str(preferences().value("folder", "")), kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _run_file_dialog(dialog)


def file_to_write(parent: QWidget, title: str, kinds: str, suggestion: str) -> Path | None:
    """Ask where to save, suggesting a name and its suffix. Return None if the user cancels."""
    dialog = QFileDialog(parent, title, str(preferences().value("folder", "")), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(suggestion).suffix[1:])
    dialog.selectFile(suggestion)
    return _run_file_dialog(dialog)


def _run_file_dialog(dialog: QFileDialog) -> Path | None:
    """Run a file dialog and return its file, whose folder is remembered for the next time."""
    # The system's own dialog would keep Esc, and every click, from All off.
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if path:
        preferences().setValue("folder", str(path.parent))
    return path
