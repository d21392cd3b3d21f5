import random
import re
import subprocess
import zipfile

import numpy as np
import pytest

from elbench.capture.importer import read_capture
from elbench.capture.ledger import Choices
from elbench.errors import InputError
from support.imports import only, registers
from support.renderings import Sent, levels, session_file

NAMES = {0: "SCL", 1: "SDA"}


def current(code):
    return levels([Sent(0x4D, bytes([0x0B, code]))] * 2, random.Random(code))


@pytest.mark.parametrize("seed", range(4))
def test_it_decodes_what_sigrok_does_from_a_file_that_sigrok_wrote(program, tmp_path, seed):
    rng = random.Random(seed)
    traffic = [
        Sent(
            rng.randrange(128),
            rng.randbytes(rng.randint(1, 5)),
            *(rng.random() < p for p in (0.3, 0.8, 0.3 * bool(n))),
        )
        for n in range(40)
    ]
    (tmp_path / "raw").write_bytes(levels(traffic, rng).tobytes())

    def sigrok(*options):
        return subprocess.run(
            [program("sigrok-cli"), *options], cwd=tmp_path, capture_output=True, text=True, check=True
        ).stdout

    sigrok("-I", "binary:numchannels=8:samplerate=1000000", "-i", "raw", "-o", "a.sr")
    theirs = re.findall(r"(?:Address (\w+)|Data \w+): (\w\w)", sigrok("-i", "a.sr", "-P", "i2c:scl=0:sda=1"))
    ours = []
    for each in read_capture(tmp_path / "a.sr").transfers:
        ours += [
            (each.wire[:5].strip(), each.address[2:]),
            *(("", value) for value in each.wire[7:-1].split()),
        ]
    assert ours == theirs != []


def test_a_capture_may_begin_and_end_inside_a_transfer(take):
    samples = np.concatenate([current(1)[90:], current(5), current(9)[:100]])
    assert registers(only(take(session_file(samples, NAMES))))[0x0B] == 5


def test_a_glitch_on_the_clock_is_not_read_as_a_bit(take):
    samples = current(5)
    low = np.flatnonzero(np.diff(samples.astype(int) & 1) == -1)[-5] + 1
    with pytest.raises(InputError, match="not made of whole bytes"):
        take(
            session_file(
                np.insert(samples, low, samples[low] | np.array([0, 1, 0], np.uint8)), {0: "SCL", 1: "SDA"}
            )
        )


def test_two_buses(take):
    first, second = current(5), current(9)
    samples = np.concatenate([first | 0b1100, second << 2 | 0b11])
    data = session_file(samples, {n: f"D{n}" for n in range(4)})
    with pytest.raises(InputError, match=r"buses D1, D3. Choose one with --bus"):
        take(data)
    assert registers(only(take(data, choices=Choices(bus="D3"))))[0x0B] == 9


def test_a_zip_that_unpacks_to_too_much_is_refused_unread(take, monkeypatch):
    monkeypatch.setattr("elbench.capture.analysers.sigrok_session.MOST_UNPACKED_BYTES", 1 << 20)
    with pytest.raises(InputError, match="unpacks to more than 1 MiB"):
        take(session_file(np.zeros(2 << 20, np.uint8), NAMES, chunk=1 << 19))


def test_other_zips_and_other_signals(take, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sal", "w") as archive:
        archive.writestr("meta.json", "{}")
    with pytest.raises(InputError, match="no sigrok session"):
        read_capture(tmp_path / "a.sal")
    with pytest.raises(InputError, match="no two of its channels behave like SCL and SDA"):
        take(session_file(np.random.default_rng(1).integers(0, 4, 9000, np.uint8), NAMES))
