"""A pytest plugin that keeps the wall clock and the machine's speed out of the tests."""

import pytest

from elbench.adapters.clock import Clock
from support.clocks import ManualClock


def pytest_configure(config):
    config.addinivalue_line("markers", "real_clock: elbench's own clock is not replaced by a modelled one")


@pytest.fixture
def default_clock():
    """The time of whatever was given no clock of its own, such as sim:// and /dev/i2c-N."""
    return ManualClock()


@pytest.fixture(autouse=True)
def _modelled_time(request, default_clock):
    # Not the monkeypatch fixture, which a test may undo.
    with pytest.MonkeyPatch.context() as patch:
        if not request.node.get_closest_marker("real_clock"):
            patch.setattr(Clock, "now", staticmethod(default_clock.now))
            patch.setattr(Clock, "sleep", staticmethod(default_clock.sleep))
        yield
