"""A pytest plugin that undoes what nohup, a shell's `&` or a parent's mask has done to the signals."""

import signal

import pytest

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGCHLD")
_NUMBERS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


def _disregard(number, frame):
    """Keep a test run under nohup alive. Unlike SIG_IGN, a handler is not passed on to child processes."""


_REPLACEMENTS = {"SIGINT": signal.default_int_handler, "SIGCHLD": signal.SIG_DFL}


@pytest.fixture(autouse=True, scope="session")
def usual_signals():
    """Let the tests, and the processes that they start, receive signals as if started from a terminal."""
    ignored = [number for number in _NUMBERS if signal.getsignal(number) == signal.SIG_IGN]
    for number in ignored:
        signal.signal(number, _REPLACEMENTS.get(number.name, _disregard))
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _NUMBERS)
    yield
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)
