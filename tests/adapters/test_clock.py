"""The real clock, which the other tests replace. Only what holds on a machine of any speed is asserted."""

import time
from threading import Event, Timer

import pytest

from elbench.adapters.clock import Clock

pytestmark = pytest.mark.real_clock


@pytest.mark.parametrize("wake", [None, Event()], ids=["plain", "wakeable"])
def test_a_sleep_is_never_short(wake):
    began = time.perf_counter()
    Clock().sleep(0.02, wake)
    assert time.perf_counter() >= began + 0.02


def test_a_sleep_ends_when_it_is_woken():
    wake = Event()
    Timer(0.01, wake.set).start()
    Clock().sleep(86_400, wake)
    assert wake.is_set()
