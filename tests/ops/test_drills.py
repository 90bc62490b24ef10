"""beryl drill. How soon trading resumes depends on the machine, and is not judged here."""

import json
from pathlib import Path

import pytest

from beryl.ops.drills import confinement
from beryl.ops.drills.catalog import DRILLS
from tests.support.commands import BERYL, beryl, beryl_json, mutated
from tests.support.needs import missing
from tests.support.programs import Program

_PATIENCE = 280
# Those of a row share an exchange. site-loss is the first half of failback.
SHORT = [
    ("kill-shard", "kill-risk", "kill-gateway", "kill-standby", "freeze-shard", "kill-coordinator"),
]
LONG = [
    ("full-disk", "partition"),
    ("site-loss-async",),
    ("lose-disk", "rolling-restart", "move-class", "kill-node", "kill-head"),
    ("failback",),
]
GROUPS = [*SHORT, *(pytest.param(each, marks=pytest.mark.long) for each in LONG)]


def run_drills(folder, *names, env=None):
    with Program(*BERYL, "drill", *names, "--reports", folder, "--json", env=env) as program:
        status = program.process.wait(_PATIENCE)
        assert program.stdout, program.stderr
        result = json.loads(program.stdout)
        assert status == (0 if result["passed"] else 1)
        program.assert_nothing_is_left()
    assert [each["drill"] for each in result["drills"]] == list(names)
    return result


def test_they_are_listed_and_all_are_run_here():
    listed = {each["name"] for each in beryl_json("drill")["drills"]}
    assert listed == set(DRILLS) == {"site-loss", *(name for each in SHORT + LONG for name in each)}


def test_an_unknown_name_gets_a_suggestion():
    assert "kill-shard" in beryl("drill", "kill-shrad", status=2).stderr


@pytest.mark.parametrize("names", GROUPS, ids=lambda names: names[0])
def test_nothing_is_lost_unreported_or_duplicated(own_ray, tmp_path, names):
    if "partition" in names and (obstacle := confinement.obstacle()):
        missing(obstacle)
    for drill in run_drills(tmp_path, *names)["drills"]:
        report = Path(drill["report"]).read_text()
        assert drill["faults"] == [], report
        assert drill["acknowledged"] > 0 and drill["duplicated"] == 0
        assert drill["auctions"] > 0 and drill["routes"] > 0
        assert drill["lost"] == drill["reported_lost"]
        assert (drill["lost"] > 0) == (drill["drill"] == "site-loss-async")
        assert "FAULT: " in report and f"{drill['recovery_seconds']} s" in report


@pytest.mark.parametrize(
    ("mutant", "name", "finding"),
    [
        ("no-fencing", "freeze-shard", "two primaries:"),
        ("no-standby-acknowledgement", "lose-disk", "lost:"),
    ],
)
@pytest.mark.long
def test_a_broken_protocol_fails_its_drill(own_ray, tmp_path, mutant, name, finding):
    result = run_drills(tmp_path, name, env=mutated(mutant))
    [drill] = result["drills"]
    assert not result["passed"]
    assert any(each.startswith(finding) for each in drill["faults"]), drill["faults"]
    assert "FAILED" in Path(drill["report"]).read_text()
    assert "serving in epoch" in Path(drill["logs"], "first", "shard-0.log").read_text()
