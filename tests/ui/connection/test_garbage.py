import gc
import threading
import weakref

from PySide6.QtCore import QObject

from elbench.ui.dialogs.progress import in_background
from support.window import PATIENT_S


def test_qt_objects_in_a_cycle_are_freed_in_the_windows_thread(running):
    """Freed in the bus thread, they can deadlock it with the window's, and All off with them."""
    freed_in, kept = [], []
    dropped = QObject()
    dropped.itself = dropped
    weakref.finalize(dropped, lambda: freed_in.append(threading.current_thread()))
    del dropped

    def allocate_enough_for_a_collection():
        kept.extend([] for _ in range(20 * gc.get_threshold()[0]))

    running.session._worker.call(allocate_enough_for_a_collection, running.session.conclude)
    running.settle()
    running.until(lambda: freed_in)
    assert freed_in == [threading.main_thread()]


def test_cycles_are_not_searched_for_while_a_file_is_read(user):
    read, freed = threading.Event(), []
    in_background(user.window, "Reading", lambda progress: read.wait(PATIENT_S), user.session, bool)
    dropped = QObject()
    dropped.itself = dropped
    weakref.finalize(dropped, freed.append, True)
    del dropped
    kept = [[] for _ in range(20 * gc.get_threshold()[0])]
    user.session.garbage.check()
    assert not freed
    read.set()
    user.until(lambda: freed)
    del kept
