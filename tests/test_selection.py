"""The list of slow tests stays in step with the files."""

from pathlib import Path

from tests.support.selection import SLOW_PATHS


def test_every_path_that_is_listed_as_slow_exists():
    assert [path for path in SLOW_PATHS if not (Path(__file__).parent / path).exists()] == []
