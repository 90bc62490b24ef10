"""Every scenario holds through gRPC and Ray."""

import json

import pytest

from beryl.sandbox.scenarios.script import read_scenarios
from tests.support.commands import BERYL
from tests.support.needs import SCENARIOS
from tests.support.programs import Program

# The scenarios grow in number, and each starts an empty exchange.
SECONDS = 1200
FILES = sorted(SCENARIOS.rglob("*.scn"))
SAMPLE = FILES[::5]
REST = [each for each in FILES if each not in SAMPLE]


@pytest.mark.timeout(SECONDS)
@pytest.mark.parametrize(
    "paths", [SAMPLE, pytest.param(REST, marks=pytest.mark.long)], ids=["sample", "rest"]
)
def test_every_scenario_passes_on_a_cluster(own_ray, paths):
    count = sum(len(read_scenarios(path)) for path in paths)
    with Program(*BERYL, "scenario", *paths, "--cluster", "--json") as program:
        program.wait(patience=SECONDS)
        result = json.loads(program.stdout)
        assert (result["passed"], result["failed"]) == (count, 0)
        program.assert_nothing_is_left()
