"""What elbench exports, it can import again."""

import random
import re
from dataclasses import replace

import pytest

from elbench.benchfile.reader import loads
from elbench.firmware.targets import export
from support.benches import CLUSTER, randomised
from support.imports import said, settings_of


@pytest.mark.parametrize("target", ["i2c-tools", "c", "arduino", "python"])
@pytest.mark.parametrize("seed", range(3))
def test_our_own_exports_come_back_as_the_same_settings(take, seed, target):
    rng, setup = random.Random(seed), loads(CLUSTER.read_text("utf-8").replace("49.9", "40.2"))
    for device in setup.devices.values():
        setup = setup.with_device(
            replace(randomised(device, rng), name=f'"{device.name}"\n$x*/??/'), device.name
        )
    imported = take(export(setup, target).text)
    assert settings_of(imported.setup) == settings_of(setup)
    assert imported.setup.devices['"backlight"\n$x*/??/'].board["r_iref"] == "40.2 kΩ"
    assert not re.search("never (seen|follows)|Mistake|not understood|left out", said(imported))
