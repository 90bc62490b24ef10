"""A damaged file is read, or refused with a message. It never brings a traceback."""

import contextlib
import random
import warnings

import pytest

from beryl import Exchange, InputError
from beryl.config.entries import config_entries
from beryl.config.reading import read_config
from beryl.sandbox.scenarios.runner import run_scenario
from beryl.sandbox.scenarios.script import find_files, read_scenarios
from beryl.sandbox.scenarios.venue import EmbeddedVenue
from tests.listings.test_spellings import CLEAN
from tests.support.mangling import EFFORT, mangled_bytes, mangled_text
from tests.support.needs import SCENARIOS, STORED

SIDE_BY_SIDE = """\
Underlying: XYZ
Date: September 25, 2025
Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask
Fri Oct 17 2025,XYZ251017C00050000,2.41,2.48,50,XYZ251017P00050000,3.10,3.25
Fri Oct 17 2025,XYZ251017C00055000,0.41,0.48,55,XYZ251017P00055000,6.10,6.25
"""


def refusals(path, texts, rounds, read):
    """The share of the damaged copies that `read` refuses, or finds fault with."""
    pick, count = random.Random(1), 0
    for _ in range(rounds * EFFORT):
        text = pick.choice(texts)
        is_binary = pick.random() < 0.2
        path.write_bytes(
            mangled_bytes(pick, text.encode()) if is_binary else mangled_text(pick, text).encode()
        )
        count += 1
        with contextlib.suppress(InputError):
            count -= not read(path)
    return count / (rounds * EFFORT)


@pytest.mark.parametrize("text", [CLEAN, SIDE_BY_SIDE], ids=["rows", "side by side"])
def test_chains(tmp_path, text):
    def read(path):
        with warnings.catch_warnings(record=True, action="always") as skipped:
            Exchange.from_chain(path)
        return skipped

    assert 0.1 < refusals(tmp_path / "chain.csv", [text], 400, read) < 0.9


def test_scenarios(tmp_path):
    def read(path):
        return any(run_scenario(each, EmbeddedVenue()) for each in read_scenarios(path))

    texts = [
        "\n".join(["scenario one", *map(str, each.statements)])
        for path in find_files([SCENARIOS])
        for each in read_scenarios(path)
    ]
    assert 0.5 < refusals(tmp_path / "one.scn", texts, 600, read) < 1


def test_configs(tmp_path):
    def read(path):
        config_entries(read_config(path.parent))

    text = (STORED / "1" / "beryl.toml").read_text()
    assert 0.5 < refusals(tmp_path / "beryl.toml", [text], 400, read) < 1
