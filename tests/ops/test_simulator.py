"""beryl simulate: seeds pass, replay exactly, and fail when the protocol is broken."""

import os

import pytest

from tests.support.commands import beryl, beryl_json, mutated


def test_two_hundred_seeds_pass():
    result = beryl_json("simulate", "--seeds", 200)
    assert (result["seeds"], result["failures"]) == (200, 0)
    assert result["faults"] > 600 and result["acknowledged"] > 10_000


def test_a_primary_that_is_cut_off_archives_nothing_that_a_failover_drops():
    assert beryl_json("simulate", "--seed", 920)["failures"] == 0


def test_a_seed_replays_exactly_in_another_process():
    def run(seed, hashing):
        done = beryl(
            "simulate", "--seed", seed, "--json", env=os.environ | {"PYTHONHASHSEED": hashing}
        )
        return done.stdout, done.stderr

    assert run(246, "1") == run(246, "2") != run(247, "1")


@pytest.mark.parametrize(
    ("mutant", "finding"),
    [
        ("no-fencing", "two primaries:"),
        ("no-standby-acknowledgement", "lost:"),
        ("repeated-routes", "not routed as reported:"),
    ],
)
def test_a_broken_protocol_is_found_and_replays(mutant, finding):
    env = mutated(mutant)
    result = beryl_json("simulate", "--seeds", 30, status=1, env=env)
    found = [each for each in result["failed"] if finding in "".join(each["failures"])]
    assert found
    again = beryl_json("simulate", "--seed", found[0]["seed"], status=1, env=env)
    assert again["failed"] == found[:1]
