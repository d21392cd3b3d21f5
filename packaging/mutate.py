"""Mutates the judge, the gate, the trips and All off with mutmut, and checks that the tests notice.

usage: python3 packaging/tasks.py mutate [PATTERN ...]

A pattern, such as "*.gate.*", picks mutants by name. The work is done on a copy, on one core.

mutmut changes expressions inside functions. It leaves constants and field defaults outside them alone, and
the fixed text of f-strings, and it deletes no statement.
"""

from __future__ import annotations

import ast
import json
import os
import shutil
import subprocess
import sys
import time
import tomllib
from contextlib import chdir
from dataclasses import dataclass

from environment import ROOT

_INTERLOCK = (
    "permits",
    "bus",
    "gate",
    "trips",
    "trip_guard",
    "poller",
    "lookout",
    "all_off",
    "off_report",
    "unlisted",
)
SOURCES = [
    "elbench/devices/judge.py",
    "elbench/devices/changes.py",
    *(f"elbench/bench/interlock/{name}.py" for name in _INTERLOCK),
]
TESTS = ["tests/devices/test_judge.py", "tests/devices/test_changes.py", "tests/bench/interlock"]
LEAST_PERCENT = 95
EXCUSES = ROOT / "packaging" / "surviving_mutants.toml"
WORK = ROOT / "build" / "mutation"

#: Ends a test that a mutant has sent into an endless loop. The tests take milliseconds.
_TEST_SECONDS = 5
#: pytest's exit status where a test has failed. Any other end, such as a crash, proves nothing.
_TESTS_FAILED = 1


@dataclass(frozen=True)
class Mutation:
    """What a mutant changes. It has no line or serial number, so edits elsewhere leave it as it is."""

    function: str
    old: str
    new: str


def main(*patterns: str) -> int:
    began = time.monotonic()
    _copy_the_project()
    if status := _run_mutmut(patterns):
        return status
    statuses = _exit_statuses()
    if patterns:
        statuses = {name: status for name, status in statuses.items() if status is not None}
    survivors = {name: _mutation(name) for name, status in statuses.items() if status != _TESTS_FAILED}
    all_excused = _report(survivors, whole_run=not patterns)
    killed = len(statuses) - len(survivors)
    percent = 100 * killed / len(statuses)
    print(f"\n{killed} of {len(statuses)} mutants were killed in {time.monotonic() - began:.0f} s.")
    print(f"That is {percent:.1f} %, and {LEAST_PERCENT} % is required.")
    if not all_excused:
        print(f"Kill each NOT LISTED mutant with a test, or give its reason in {EXCUSES.relative_to(ROOT)}.")
    return 0 if all_excused and percent >= LEAST_PERCENT else 1


def _copy_the_project() -> None:
    """Start afresh, so that no verdict is left from other sources or tests."""
    if WORK.exists():
        shutil.rmtree(WORK)
    for folder in ("elbench", "ui", "resources", "tests"):
        shutil.copytree(ROOT / folder, WORK / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for source in SOURCES:
        (WORK / source).write_text(without_decorators((ROOT / source).read_text("utf-8")), "utf-8")
    settings = {
        "source_paths": ["elbench"],
        "only_mutate": SOURCES,
        "also_copy": ["ui", "resources"],
        "pytest_add_cli_args_test_selection": TESTS,
        "pytest_add_cli_args": ["-p", "pytest_timeout", f"--timeout={_TEST_SECONDS}", "--assert=plain"],
        "use_git_change_detection": False,
    }
    table = "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    project = (ROOT / "pyproject.toml").read_text("utf-8")
    (WORK / "pyproject.toml").write_text(f"{project}\n[tool.mutmut]\n{table}", "utf-8")


def without_decorators(source: str) -> str:
    """Turn `@property def f` into `def f` and `f = property(f)`. mutmut skips what is decorated."""
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        if not isinstance(node, ast.FunctionDef) or not node.decorator_list:
            continue
        assert node.end_lineno is not None
        for index in range(node.decorator_list[0].lineno - 1, node.lineno - 1):
            lines[index] = ""
        decorated = node.name
        for decorator in reversed(node.decorator_list):
            decorated = f"{ast.unparse(decorator)}({decorated})"
        lines[node.end_lineno - 1] += f"{' ' * node.col_offset}{node.name} = {decorated}\n"
    return "".join(lines)


def _run_mutmut(patterns: tuple[str, ...]) -> int:
    command = [sys.executable, "-c", "from mutmut.__main__ import cli; cli()", "run", "--max-children", "1"]
    # pytest starts once for each mutant, and these tests need none of its other plugins.
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run([*command, *patterns], cwd=WORK, env=environment).returncode


def _exit_statuses() -> dict[str, int | None]:
    """Give pytest's exit status for each mutant, or None where it was not run."""
    statuses: dict[str, int | None] = {}
    for source in SOURCES:
        results = json.loads((WORK / "mutants" / f"{source}.meta").read_text("utf-8"))
        statuses |= results["exit_code_by_key"]
    return statuses


def _mutation(name: str) -> Mutation:
    """`name` is mutmut's, such as elbench.bench.interlock.gate.xǁGateǁsubmit__mutmut_3."""
    from mutmut.mutation.diff_apply import get_diff_for_mutant

    module, _, mangled = name.rpartition(".")
    with chdir(WORK):
        diff = get_diff_for_mutant(name, path=module.replace(".", "/") + ".py").splitlines()[2:]
    function = mangled.partition("__mutmut_")[0][2:].replace("ǁ", ".")
    return Mutation(
        function=f"{module.rpartition('.')[2]}.{function}",
        old=" ".join(line[1:].strip() for line in diff if line.startswith("-")),
        new=" ".join(line[1:].strip() for line in diff if line.startswith("+")),
    )


def _report(survivors: dict[str, Mutation], *, whole_run: bool) -> bool:
    """Print the survivors, and say whether each has a reason. A listed change excuses one mutant."""
    unused = [
        (Mutation(entry["function"], entry["old"], new), entry["reason"])
        for entry in tomllib.loads(EXCUSES.read_text("utf-8")).get("survivor", [])
        for new in entry["new"]
    ]
    all_excused = True
    for name, mutation in survivors.items():
        print(f"\n{mutation.function}\n  - {mutation.old}\n  + {mutation.new}")
        if excuse := next(((listed, why) for listed, why in unused if listed == mutation and why), None):
            unused.remove(excuse)
            print(f"  {excuse[1]}")
        else:
            all_excused = False
            print(f"  NOT LISTED: {name}")
    if whole_run:
        for mutation, _ in unused:
            print(f"\nListed, but no longer a survivor: {mutation.function}: {mutation.new}")
    return all_excused


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
