"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import elbench
from elbench.cli.app import COMMANDS
from support.processes import run_in_modelled_time

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture
def night(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("night.toml").write_text(*blocks(ROOT / "docs" / "bench-file.md", "toml"), "utf-8")
    return elbench.load("night.toml")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
def test_the_commands_run(page, night, ftdi, cli):
    usb_chip = ftdi(setup=night)
    usb_chip.engine.tracing = False
    cli("apply", "night.toml")
    usb_chip.clock.sleep(1)
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        run = cli(*arguments)
        assert (program, run.status) == ("elbench", 0), f"{line}\n{run.err}"


def test_the_python_example_runs(night):
    exec(blocks(ROOT / "docs" / "python.md", "python")[0], {})
    assert elbench.load("tuned.toml").devices["backlight"].text("iset") == "60 mA"


def test_the_board_test_passes(night):
    Path("test_board.py").write_text(blocks(ROOT / "docs" / "python.md", "python")[1], "utf-8")
    done = run_in_modelled_time("-m", "pytest", "-q", "-p", "no:pytest-qt")
    assert "2 passed" in done.stdout, done.stdout


def test_the_board_tests_fixture_ends_in_off_after_a_failure(night, ftdi, monkeypatch):
    usb_chip, names = ftdi(setup=night), {}
    monkeypatch.setenv("BOARD", usb_chip.url)
    exec(blocks(ROOT / "docs" / "python.md", "python")[1].replace("@pytest.fixture", ""), names)
    fixture = names["bench"]()
    assert next(fixture).read().devices["keypad"].text("enable") == "on"
    with pytest.raises(ZeroDivisionError):
        fixture.throw(ZeroDivisionError)
    with elbench.connect(night, usb_chip.url) as bench:
        assert [each.text("enable") for each in bench.read().devices.values()] == ["off", "off"]


def test_every_command_is_documented():
    text = (ROOT / "docs" / "commands.md").read_text("utf-8")
    assert [name for name in COMMANDS if f"`{name}" not in text] == ["window"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("script", ["chip_reference.py", "api_reference.py"])
def test_the_generated_pages_are_current(script):
    made = runpy.run_path(str(ROOT / "packaging" / script))
    assert made["PAGE"].read_text("utf-8") == made["reference"]()
