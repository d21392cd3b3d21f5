from dataclasses import replace
from html.parser import HTMLParser

from elbench.devices.setup import Setup
from elbench.reporting.page import Report, render_report
from support.benches import CLUSTER, cluster


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_without_an_adapter_it_has_settings_bytes_and_warnings_and_claims_no_measurement(cli):
    page = Page(cli("report", CLUSTER).out)
    for words in (
        "iset = 80 mA",
        "0x02ISET37",
        "1110100000",
        "low-dim mode",
        "No chip was inspected",
        "Calculated:",
    ):
        assert words in page.text
    assert not {"SIMULATED", "Readings"} & set(page.text.replace(":", " ").split())
    assert not {"src", "href"} & page.attributes


def test_simulated_data_is_labelled_also_when_it_comes_from_files(cli, tmp_path):
    run, steps = tmp_path / "run.csv", tmp_path / "steps.csv"
    cli("monitor", CLUSTER, "-a", "sim://", "--apply", "--samples", 5, "--csv", run)
    cli(
        "sweep", CLUSTER, "backlight.iset", "--from", "45 mA", "--to", "50 mA", "-a", "sim://", "--csv", steps
    )
    for options, heading in (
        (["--recording", run], "Readings: backlight in run.csv"),
        (["--sweep", steps], "Sweep: steps.csv (simulated)"),
        (["-a", "sim://", "--seconds", 0.05], "Readings: backlight"),
    ):
        text = Page(cli("report", CLUSTER, *options).out).text
        assert ("SIMULATED" in text, heading in text, "on-time current, mA" in text) == (True, True, True)


def test_it_reads_the_chips_and_their_faults(cli, ftdi):
    usb_chip = ftdi()
    cli("apply", CLUSTER)
    usb_chip.board["backlight"].inject("open", 2)
    text = Page(cli("report", CLUSTER, "-a", usb_chip.url, "--seconds", 0.1).out).text
    assert ("String 2 is open" in text, "Not monitored on logo" in text, "SIMULATED" in text) == (
        True,
        True,
        False,
    )


def test_users_text_stays_text():
    name = '</title></svg><script>alert(1)</script>" onload="x {{ 7*7 }}'
    setup = Setup({name: replace(cluster().devices["backlight"], name=name)}, name=name, notes=name)
    page = Page(render_report(Report(setup, "the bench file")))
    assert ("script" in page.tags, "onload" in page.attributes, page.text.count(name) >= 4) == (
        False,
        False,
        True,
    )
