"""The folders with files that tests of several packages use."""

from pathlib import Path

PLUGINS = Path(__file__).with_name("plugins")
STORED_STUDIES = Path(__file__).parents[1] / "harness" / "study" / "migration"  # a fixture of each format
