"""Runs the random walk for longer than the tests do, with a seed of its own.

usage: python3 packaging/tasks.py walk [--times N] [--seed N] [PYTEST ARGUMENTS]
"""

import argparse
import os
import secrets
import subprocess
import sys


def main() -> int:
    parser = argparse.ArgumentParser(description="The random walk under the referee.")
    parser.add_argument("--times", type=int, default=20, help="how many times as long as in the tests")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6), help="to repeat a run")
    options, others = parser.parse_known_args()
    print(f"To repeat this run: --times {options.times} --seed {options.seed}", flush=True)
    variables = {"ELBENCH_WALK_TIMES": str(options.times), "ELBENCH_WALK_SEED": str(options.seed)}
    no_time_limit = ["--timeout", "0", "-o", "faulthandler_timeout=0"]
    pytest = [sys.executable, "-m", "pytest", "-q", "-n", "auto", "--show-capture=no"]
    command = [*pytest, "-m", "walk", *no_time_limit, *others]
    return subprocess.run(command, env=os.environ | variables).returncode


if __name__ == "__main__":
    sys.exit(main())
