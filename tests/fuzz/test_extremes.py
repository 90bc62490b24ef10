"""Extreme numbers crash nothing, and compiled integers do not wrap."""

import functools
import os
import subprocess
import sys

from beryl.model.limits import MAX_PRICE, MAX_SIZE
from beryl.version import COMPILED
from tests.fuzz import extremes
from tests.support.needs import ROOT, missing

outcomes = functools.cache(extremes.outcomes)


def test_the_engine_trades_at_the_limits_and_survives_what_is_beyond():
    assert max(value for _, value in outcomes()) > MAX_PRICE * MAX_SIZE // 2


def test_the_compiled_core_agrees_with_pythons_unbounded_integers():
    if not COMPILED:
        missing("the core is not compiled")
    command = [sys.executable, "-m", extremes.__name__]
    sources = os.environ | {"PYTHONPATH": str(ROOT / "services")}
    assert subprocess.check_output(command, cwd=ROOT, env=sources, text=True) == f"{outcomes()}\n"
