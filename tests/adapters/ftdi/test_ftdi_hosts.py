"""The adapter among other devices and programs, under both drivers."""

import os
from dataclasses import replace

import pytest

import elbench
from elbench.adapters.ftdi import list_ports
from elbench.errors import AdapterError, BenchError
from elbench.files.folders import state_folder
from support.benches import CLUSTER, cluster, lit, single, text_of
from support.ftdi_usb import FtdiChip, plugged_in

pytestmark = pytest.mark.both_drivers
BLINKING = 'blink_enable = true; blink_pin = "high"; p0_mode = "output"; p0_phase0 = "low"'


@pytest.mark.parametrize("part", ["232r", "2232h"])
@pytest.mark.parametrize("named", [False, True])
def test_a_neighbour_that_may_not_be_opened_is_no_obstacle(ftdi, cli, part, named):
    ours = ftdi()
    cli("apply", CLUSTER)
    neighbour = FtdiChip(ours.board, part, "OTHER")
    neighbour.open_error = ValueError("The device has no langid")
    with plugged_in(ours, neighbour):
        assert (cli("off", CLUSTER, *["-a", ours.url] * named).status, lit(ours.board)) == (0, {})


@pytest.mark.parametrize("part", ["232h", "2232h"])
def test_a_second_elbench_is_refused_before_it_resets_anything(ftdi, cli, part):
    usb_chip = ftdi(part)
    engine = usb_chip.engine
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply()
        before = (engine.clock_hz, engine.three_phase, engine.drive_zero, engine.outputs)
        run = cli("off", CLUSTER, "-a", usb_chip.url)
        assert (run.status, "another program" in run.err) == (3, True)
        assert (engine.clock_hz, engine.three_phase, engine.drive_zero, engine.outputs) == before
        bench.off()
    assert (lit(usb_chip.board), engine.fights) == ({}, [])


def test_an_adapter_that_is_in_use_still_counts_as_a_choice(ftdi, cli, driver):
    first = ftdi()
    second = FtdiChip(first.board, "232h", "FT2", driver)
    with plugged_in(first, second), elbench.connect(cluster(), first.url):
        assert "2 FTDI ports" in cli("apply", CLUSTER).err


@pytest.mark.parametrize("twins", [0, 1])
@pytest.mark.parametrize("part", ["232h", "2232h"])
def test_an_adapter_with_no_serial_number_gets_its_owed_off_after_a_replug(ftdi, driver, part, twins):
    ours = ftdi(part, serial="")
    others = [FtdiChip(elbench.simulate(cluster()), part, "", driver) for _ in range(twins)]
    with plugged_in(ours, *others):
        url = list_ports()[0][0]
        with elbench.connect(cluster(), url) as bench:
            bench.apply()
            ours.unplug()
            with pytest.raises(BenchError):
                bench.off()
            bench.close()
            with pytest.raises(AdapterError, match="not plugged in"):  # and the twin is not taken for it
                elbench.connect(cluster(), url)
            ours.replug()
            bench.reconnect(elbench.connect(elbench.Setup(), url).adapter)
    assert (lit(ours.board), [other.transfers for other in others]) == ({}, [[]] * twins)


@pytest.mark.parametrize(
    "url",
    ["ftdi:///1", "ftdi://ftdi:ft232h/1", "ftdi://0x403:0x6014/1", "ftdi://::FT1/1", "ftdi://ftdi:232h:1/1"],
)
def test_pyftdis_forms_of_a_url_work(ftdi, url):
    ftdi()
    assert len(elbench.scan(url)) == 4


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("ftdi://ftdi:232h", "no FTDI URL"),
        ("ftdi://ftdi:233x/1", "no FTDI part"),
        ("ftdi://ftdi:232r/1", "cannot do I2C"),
        ("ftdi://ftdi:232h:XY/1", "not plugged in"),
    ],
)
def test_a_wrong_url_is_explained(ftdi, url, words):
    ftdi()
    with pytest.raises(AdapterError, match=words):
        elbench.scan(url)


class TestBlink:
    @pytest.fixture
    def applied(self, ftdi, cli, tmp_path):
        (tmp_path / "b.toml").write_text(text_of("MAX7314", BLINKING))
        usb_chip = ftdi(setup=single("MAX7314"))
        cli("apply", tmp_path / "b.toml")
        return usb_chip

    def test_other_commands_put_its_level_back(self, applied, cli, tmp_path):
        assert 'blink_pin = "high"' in cli("read", tmp_path / "b.toml").out
        cli("scan")
        assert (applied.engine.pin_trace["C2"][-1][1], lit(applied.board)) == (True, {})

    def test_reading_does_not_drive_it_because_a_file_says_so(self, ftdi):
        usb_chip = ftdi(setup=single("MAX7314"))
        with elbench.connect(single("MAX7314", BLINKING)) as bench:
            assert bench.read().devices["dut"].text("blink_pin") == "low"
        assert usb_chip.engine.pin_trace["C2"] == []

    def test_a_bench_that_uses_the_pin_as_an_input_does_not_get_it_driven(self, applied):
        device = replace(single("MAX7314").devices["dut"], pins={"int": "C2"})
        elbench.connect(elbench.Setup({"dut": device})).close()
        assert applied.engine.pin_trace["C2"][-1][1] is None

    @pytest.mark.parametrize(
        "damage", [lambda file: os.utime(file, (0, 0)), lambda file: file.write_text("[")]
    )
    def test_an_old_or_damaged_record_drives_no_pin_that_the_bench_does_not_name(self, applied, cli, damage):
        damage(next((state_folder() / "pins").iterdir()))
        assert (cli("scan").status, applied.engine.pin_trace["C2"][-1][1]) == (0, None)


def test_the_port_is_not_given_back_to_a_serial_driver_that_would_reset_it(ftdi, cli):
    usb_chip = ftdi()
    usb_chip.serial_driver_resets = True
    cli("apply", CLUSTER)
    assert [level for _, level in usb_chip.engine.pin_trace["D4"]] == [True]


def test_each_driver_serves_the_adapter_that_it_is_bound_to(ftdi):
    board = ftdi().board
    chips = FtdiChip(board, "2232h", "AAA", "d2xx"), FtdiChip(board, "2232h", "BBB", "libusb")
    with plugged_in(*chips):
        assert [url[12:] for url, _ in list_ports()] == [
            "2232:AAA/1",
            "2232:AAA/2",
            "2232:BBB/1",
            "2232:BBB/2",
        ]
        assert [len(elbench.scan(chip.url)) for chip in chips] == [4, 4]
