import sys

import pytest

from elbench.bench.connection import simulated_board
from elbench.benchfile.reader import loads
from elbench.meters.choice import MeterChoice
from support.benches import cluster
from support.clocks import ManualClock
from support.shared_bus import SharedNode


@pytest.fixture
def bench_file(tmp_path):
    """Writes cluster.toml with more at its end, and with (old, new) replacements."""

    def write(more="", *replacements):
        text = cluster().source + more
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        path = tmp_path / "bench.toml"
        path.write_text(text, "utf-8")
        return path

    return write


@pytest.fixture
def node(tmp_path, monkeypatch):
    """cluster.toml's I2C chips on an emulated i2c-dev. `node.file` is their bench file."""
    if sys.platform != "linux":
        pytest.skip("i2c-dev is Linux's")
    source = cluster().source
    text = source[: source.index("[devices.logo]")] + source[source.index("[devices.telltales]") :]
    node = SharedNode(
        tmp_path / "i2c-1", monkeypatch, simulated_board(loads(text), ManualClock()), loads(text)
    )
    node.file = tmp_path / "shared.toml"
    node.file.write_text(text, "utf-8")
    return node


@pytest.fixture
def with_meter(monkeypatch):
    """Gives the options that make a command open this meter."""

    def options(meter):
        monkeypatch.setattr(MeterChoice, "open", lambda choice, adapter=None: meter)
        return ["--meter-command", "meter"]

    return options
