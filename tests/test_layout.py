"""The tests mirror the source's folders."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
TESTS = ROOT / "tests"
#: These cut across the source, or hold no tests.
OTHER_FOLDERS = {"safety", "benchmark", "support", "data"}


def folders_with(pattern, root):
    return {path.parent.relative_to(root) for path in root.rglob(pattern)} - {Path()}


def source_folders():
    window = {Path("ui"), *("ui" / folder for folder in folders_with("__init__.py", ROOT / "ui"))}
    return folders_with("__init__.py", ROOT / "elbench") | window


def test_each_folder_of_tests_is_named_after_one_of_the_source():
    mirrored = {folder for folder in folders_with("test_*.py", TESTS) if folder.parts[0] not in OTHER_FOLDERS}
    assert mirrored - source_folders() == set()


def test_each_folder_of_the_source_has_tests():
    assert source_folders() - folders_with("test_*.py", TESTS) == set()
