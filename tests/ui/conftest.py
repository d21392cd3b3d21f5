import pytest

from support.benches import cluster
from support.window import User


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
