"""Gives two traced wires, A and B, to sigrok-cli."""

import subprocess
from itertools import pairwise


def sigrok_text(program, folder, trace, *options):
    lines = ["$timescale 10 ns $end", "$var wire 1 a A $end", "$var wire 1 b B $end", "$enddefinitions $end"]
    tick = 0
    for (before, *_), (time, first, second) in pairwise([trace[0], *trace]):
        tick += max(1, min(round((time - before) / 10e-9), 2000))
        lines.append(f"#{tick} {first:d}a {second:d}b")
    path = folder / "wires.vcd"
    path.write_text("\n".join([*lines, f"#{tick + 1000}", ""]))
    command = [program, "-I", "vcd", "-i", path, *options]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout
