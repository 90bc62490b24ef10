"""What some tests need from the machine, and what happens without it."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SCENARIOS = ROOT / "tests" / "scenarios"
STORED = ROOT / "tests" / "release" / "stored"
DATA = Path(os.environ.get("BERYL_TEST_DATA", ROOT.parent / "shared" / "data"))


def missing(reason):
    """Skips the test, except under CI, where every tool must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def tool(name):
    return shutil.which(name) or missing(f"{name} is not installed")


def market_data(name):
    """A vendor's file, which may not be redistributed and so lies outside the repository."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"the vendor file {name} is not in BERYL_TEST_DATA")
    return path
