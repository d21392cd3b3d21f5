"""A command loads only what it uses."""

import subprocess
import sys

import pytest

from support.benches import CLUSTER

LIST_THE_MODULES = """
import sys
from elbench.cli.main import main
try:
    main(sys.argv[1:])
finally:
    print(*sys.modules)
"""
HEAVY = (
    "numpy",
    "pandas",
    "jinja2",
    "PySide6",
    "pyvisa",
    "tree_sitter",
    "elbench.capture",
    "elbench.bench.runs",
)


@pytest.mark.parametrize(("command", "more"), [("off", []), ("set", ["keypad.el1_peak=5V"]), ("apply", [])])
def test_switching_a_lamp_loads_no_heavy_library_and_no_other_command(command, more):
    arguments = [sys.executable, "-c", LIST_THE_MODULES, command, CLUSTER, *more, "-a", "sim://"]
    loaded = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.split()
    assert "elbench.bench.bench" in loaded
    assert [name for name in loaded if name.startswith(HEAVY)] == []
    assert "elbench.cli.sweep" not in loaded


@pytest.mark.parametrize("file", [[], [CLUSTER], ["missing.toml"]])
def test_a_plain_off_says_and_ends_as_one_that_goes_through_the_parser(cli, file):
    assert cli("off", *file, "-a", "sim://") == cli("off", "--adapter=sim://", *file)


@pytest.mark.parametrize("arguments", [["-a"], ["a.toml", "b.toml"], ["--fast"]])
def test_any_other_off_gets_the_parsers_usage(cli, arguments):
    run = cli("off", *arguments)
    assert run.status == 2
    assert "Error" in run.err
