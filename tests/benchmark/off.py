"""How long `elbench off` takes: as a whole, and to its first write with a big file."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmark.processes import ratio_row

from support.benches import CLUSTER, cluster

FADES = 600
UNTIL_THE_FIRST_WRITE = """
import os, sys
from elbench.adapters.base import Transfer
from elbench.adapters.sim import SimAdapter
from elbench.cli.main import main

def run(adapter, batch, real=SimAdapter.run):
    if any(isinstance(each, Transfer) and len(each.write) > 1 for each in batch):
        os._exit(42)
    return real(adapter, batch)

SimAdapter.run = run
main(["off", sys.argv[1], "-a", "sim://"])
"""


def _seconds(path):
    start = time.perf_counter()
    ended = subprocess.run([sys.executable, "-c", UNTIL_THE_FIRST_WRITE, path])
    assert ended.returncode == 42, "off wrote nothing"
    return time.perf_counter() - start


def first_write():
    fades = "".join(
        f'  {{ fade = {{ backlight.ton1 = "{1 + n % 3} ms" }}, over = "2 s" }},\n' for n in range(FADES)
    )
    with tempfile.TemporaryDirectory() as folder:
        plain_file, big_file = Path(folder, "plain.toml"), Path(folder, "big.toml")
        plain_file.write_text(cluster().source, "utf-8")
        big_file.write_text(f"{cluster().source}[sequences.long]\nsteps = [\n{fades}]\n", "utf-8")
        pairs = [(_seconds(plain_file), _seconds(big_file)) for _ in range(9)]
    yield ratio_row(f"`off` to its first write, with {FADES} fades in the file", pairs, 1.5)


def _process_seconds(*arguments):
    environment = dict(os.environ)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program starts from compiled files
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def whole_command():
    bare = ("-c", "import typer, pyftdi.ftdi, tomlkit")
    off = ("-m", "elbench", "off", CLUSTER, "-a", "sim://")
    pairs = [(_process_seconds(*bare), _process_seconds(*off)) for _ in range(21)]
    yield ratio_row("`off FILE -a sim://`, from start to exit", pairs, 3.5)
