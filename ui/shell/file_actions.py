"""The File menu's actions: new, open and save."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from elbench.benchfile.reader import example, load
from elbench.devices.compare import Difference
from elbench.devices.setup import Setup

from ..dialogs import prompts
from ..state.drafts import DraftKeeper, abandoned_drafts
from ..state.editing import Editor
from ..state.preferences import remember_file
from ..state.waiting import wait_for
from ..state.wording import label
from .bench_actions import BenchActions

_FILE_SETTINGS = "The file's"
_CHIP_SETTINGS = "The chips'"
_MOST_DIFFERENCES_LISTED = 6


class FileActions:
    """Opens and saves benches, and asks before anything is lost."""

    def __init__(self, editor: Editor, bench: BenchActions, window: QWidget) -> None:
        self._editor = editor
        self._session = editor.session
        self._document = editor.session.document
        self._bench = bench
        self._window = window
        self.drafts = DraftKeeper(self._document)

    def new(self) -> None:
        self.open_setup(Setup())

    def choose_and_open(self) -> None:
        if path := prompts.file_to_open(self._window, "Open a bench", prompts.BENCH_FILES):
            self.open(path)

    def open(self, path: Path) -> None:
        """Open a bench file, after asking about unsaved edits and lit lamps."""

        def read() -> Setup:
            return load(path, forbidden_ok=True)

        with self._session.reporting():
            wait_for(read)  # a bad file is refused before any question is asked
            if not self.may_discard():
                return
            # It is read again after the question, whose answer may be to save to this very file.
            if self._replace(wait_for(read), path):
                remember_file(path)

    def open_example(self, name: str) -> bool:
        return self.open_setup(example(name))

    def open_setup(self, setup: Setup, *, unsaved: bool = False) -> bool:
        """Open a bench that has no file, and return False if the user cancels."""
        return self.may_discard() and self._replace(setup, None, unsaved)

    def _replace(self, setup: Setup, path: Path | None, unsaved: bool = False) -> bool:
        session = self._session
        if not self._bench.may_change_to(setup):
            return False
        self._document.open(setup, path, unsaved=unsaved)
        if setup.rounded:
            session.notice.emit("; ".join(setup.rounded))
        if session.url:
            # An empty job waits its turn, so the chips have been read by the time it is done.
            session.run(lambda bench: None, lambda _: self._review_if_different())
        return True

    def _review_if_different(self) -> None:
        if self._session.differences():
            self._bench.review()

    def save(self) -> bool:
        """Save to the bench's file, or ask for one. Return whether it was saved."""
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        """Ask for a file and save to it. Return whether it was saved."""
        suggestion = self._document.path.name if self._document.path else "bench.toml"
        path = prompts.file_to_write(self._window, "Save the bench", prompts.BENCH_FILES, suggestion)
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        session = self._session
        if self._document.changed_on_disk(path):
            question = f"{path.name} has changed on disk since it was opened. Replacing it keeps a backup."
            answer = prompts.ask(self._window, question, "Save as…", "Replace")
            if answer is None:
                return False
            if answer != "Replace":
                return self.save_as()
        differing = session.lit_differences()
        choice = self._ask_which_to_save(differing) if differing else _FILE_SETTINGS
        if choice is None:
            return False
        with session.reporting():
            if choice == _CHIP_SETTINGS:
                self._editor.take_from_chips({each.device for each in differing})
            backup = self._document.save(path)
            self.drafts.discard()
            remember_file(path)
            session.notice.emit(f"Saved {path}. {backup}")
            return True
        return False  # it failed, and the error has been shown

    def _ask_which_to_save(self, differing: list[Difference]) -> str | None:
        """Ask whether to save the file's settings or the chips'. Return None if the user cancels."""
        lines = [
            f"{each.device}, {label(each.setting)}: chip {each.left}, file {each.right}"
            for each in differing[:_MOST_DIFFERENCES_LISTED]
        ]
        if len(differing) > len(lines):
            lines.append(f"and {len(differing) - len(lines)} more")
        question = "The chips' settings differ from the file. Which should be saved?\n\n" + "\n".join(lines)
        return prompts.ask(self._window, question, _FILE_SETTINGS, _CHIP_SETTINGS)

    def may_discard(self) -> bool:
        """Return whether the open bench may be closed. If it has unsaved edits, offer to save them first."""
        if not self._document.modified:
            return True
        choice = prompts.ask(self._window, f"Save the changes to {self._document.title}?", "Save", "Discard")
        return self.save() if choice == "Save" else choice is not None

    def offer_drafts(self) -> None:
        """Offer back the unsaved edits of each window that crashed, until the user restores one."""
        for draft in abandoned_drafts():
            title = draft.origin.name if draft.origin else (draft.setup.name or "an untitled bench")
            question = f"elbench ended with unsaved edits to {title}. Restoring them writes to no chip."
            choice = prompts.ask(self._window, question, "Restore", "Discard", cancel="Later")
            if choice == "Restore":
                self._document.open(draft.setup, draft.origin, unsaved=True)
                self._document.on_disk = draft.on_disk
                self.drafts.keep_now()
            if choice:
                draft.file.unlink(missing_ok=True)
            if choice == "Restore":
                return
