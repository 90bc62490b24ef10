"""Every scenario holds through gRPC and Ray."""

import json

import pytest

from beryl.sandbox.scenarios.script import read_scenarios
from tests.support.commands import BERYL
from tests.support.needs import SCENARIOS
from tests.support.programs import Program

# The scenarios grow in number, and each starts an empty exchange.
SECONDS = 1200


@pytest.mark.timeout(SECONDS)
def test_every_scenario_passes_on_a_cluster(own_ray):
    count = sum(len(read_scenarios(path)) for path in SCENARIOS.rglob("*.scn"))
    with Program(*BERYL, "scenario", SCENARIOS, "--cluster", "--json") as program:
        program.wait(patience=SECONDS)
        result = json.loads(program.stdout)
        assert (result["passed"], result["failed"]) == (count, 0)
        program.assert_nothing_is_left()
