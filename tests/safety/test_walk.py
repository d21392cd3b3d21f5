"""A seeded slice of the random walk through the API and the commands. `tasks.py walk` runs a long one."""

import sys
from functools import partial

import pytest

from support.walk.base import walk
from support.walk.boards import OnAnFt232h, OnI2cDev, OnTheSimulator
from support.walk.scripts import ScriptWalk

pytestmark = pytest.mark.walk


def test_on_the_simulator(referee):
    walk(partial(ScriptWalk, referee, OnTheSimulator), examples=16)


@pytest.mark.skipif(sys.platform != "linux", reason="i2c-dev is Linux's")
def test_on_i2c_dev_with_a_second_elbench(referee):
    walk(partial(ScriptWalk, referee, OnI2cDev), examples=8)


def test_on_an_ft232h(referee):
    walk(partial(ScriptWalk, referee, OnAnFt232h), examples=3)
