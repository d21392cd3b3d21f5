import gc

import pytest

from support.benches import cluster
from support.clocks import PacedClock
from support.window import User


@pytest.fixture(autouse=True, scope="module")
def _collecting_again():
    """A window turns Python's own collections off, and the other tests need them."""
    yield
    gc.collect()
    gc.enable()


@pytest.fixture
def default_clock():
    """The worker runs freely, and with a clock that never waits it would leave the window far behind."""
    return PacedClock()


@pytest.fixture
def user(qtbot):
    user = User(qtbot)
    yield user
    user.leave()
    assert "unexpected" not in user.questions


@pytest.fixture
def running(user):
    """With cluster.toml applied on the simulator."""
    return user.start(cluster())
