"""A seeded slice of the random walk through the window's actions. `tasks.py walk` runs a long one."""

import sys
from functools import partial

import pytest

from support.walk.base import walk
from support.walk.boards import OnI2cDev, OnTheSimulator
from support.walk.window import WindowWalk

pytestmark = pytest.mark.walk


def test_on_the_simulator(qapp, referee):
    walk(partial(WindowWalk, referee, OnTheSimulator), examples=20)


@pytest.mark.skipif(sys.platform != "linux", reason="i2c-dev is Linux's")
def test_on_i2c_dev_with_a_second_elbench(qapp, referee):
    walk(partial(WindowWalk, referee, OnI2cDev), examples=8)
