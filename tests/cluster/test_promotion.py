"""When a follower may take over, and what its config does afterwards. The sites are simulated."""

import dataclasses

import pytest

from beryl.cluster.salvage import as_salvaged
from beryl.cluster.spec import ClusterSpec
from beryl.config.entries import config_entries
from beryl.config.schema import Config
from beryl.gateway.options import GatewayOptions, ServerTls, SiteOptions
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.ops.simulator import checks
from beryl.ops.simulator.members import set_up
from beryl.ops.simulator.site import Site
from beryl.ops.simulator.trial import Trial
from beryl.ops.simulator.world import World

pytestmark = pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")


class Pair(Trial):
    """Two asynchronous sites with single copies, at which members trade."""

    def __init__(self, folder):
        self.story = []
        self.world = World(1, self.story.append)
        super().__init__(self.world, folder)
        self.east, self.west = self._sites
        self._open()
        self.until(lambda: all(map(checks.is_whole, self._sites)))

    def until(self, holds):
        assert self.world.run_until(holds, 40)

    def ask(self, site, question, answer):
        """The answer, or the words of the refusal."""
        asking = site.ask(question, answer)
        self.until(asking.done)
        return asking.result() or [each for each in self.story if "is refused" in each][-1]

    def promote(self, force=False):
        return self.ask(self.west, m.AskPromote(force), m.Promotion)

    def restart(self, site, **changes):
        """Returns a site that runs on the same folders."""
        site.destroy()
        at, spec = self._sites.index(site), dataclasses.replace(site.spec, **changes)
        self._sites[at] = site = Site(at, spec, self._fabric, self._broker)
        for name in spec.part_names:
            site.start(name)
        return site

    def roles(self):
        return [e.SITE_ROLE_WORDS[each.coordinator.registrar.site.role] for each in self._sites]

    def _specs(self, folder):
        dr = SiteOptions("", "", ServerTls(folder, folder, folder), False)
        east = ClusterSpec(folder / "east", folder, shards=2, gateways=(GatewayOptions(),), dr=dr)
        return [east, dataclasses.replace(east, data=folder / "west")]


@pytest.fixture
def pair(tmp_path):
    pair = Pair(tmp_path)
    yield pair
    pair.close()
    assert pair.world.failures == []


@pytest.mark.parametrize(
    ("site", "part", "seconds", "refusal"),
    [
        ("east", "bridge", 4, "the primary site still answers"),
        ("east", "coordinator", 9, "may still be trading (only the other site's bridge answers"),
        ("west", "bridge", 9, "may still be trading (this site's bridge does not answer"),
    ],
)
def test_a_part_that_is_away_does_not_pass_for_a_lost_site(pair, site, part, seconds, refusal):
    getattr(pair, site).processes[part].freeze(seconds)
    assert refusal in pair.promote()
    assert pair.roles() == ["primary", "follower"]


def test_a_site_is_lost_once_it_has_been_silent_for_five_seconds(pair):
    start = pair.world.now
    pair.east.destroy()
    assert pair.promote().term == 1
    assert 4.5 < pair.world.now - start < 8


def test_force_leaves_the_primary_alone_until_the_follower_can_have_all(pair):
    pair.west.processes["shard-0"].freeze(15)
    pair.world.run(3)
    assert "shard-0 is not level at this site" in pair.promote(force=True)
    assert pair.roles() == ["primary", "follower"]
    assert pair.promote(force=True).drained
    assert pair.roles() == ["fenced", "primary"]


def test_force_waits_out_a_restart_of_the_primarys_bridge(pair):
    pair.east.processes["bridge"].freeze(3)
    assert pair.promote(force=True).drained
    assert pair.roles() == ["fenced", "primary"]


def test_force_does_not_fence_a_primary_that_is_not_being_followed(pair):
    pair.restart(pair.east, shards=3)
    pair.world.run(5)
    assert "the two sites differ" in pair.promote(force=True)
    assert pair.roles() == ["primary", "follower"]


def test_a_fenced_site_is_salvaged_when_its_successor_is_lost(pair):
    pair.world.run(0.5)
    ends = {each.source: each.sequence for each in pair.promote(force=True).ends}
    pair.west.destroy()
    pair.east.destroy()
    as_salvaged(dataclasses.replace(pair.east.spec, dr=None))
    east = pair.restart(pair.east)
    pair.until(lambda: checks.is_whole(east))
    directory = east.copies["coordinator"].store.machine
    assert directory.term == 2
    assert {name: directory.surviving(name, at, 0) for name, at in ends.items()} == ends


def test_force_does_not_wait_for_a_shard_that_the_primary_has_lost(pair):
    pair.east.processes["shard-0"].freeze(1000)
    pair.world.run(5)
    assert not pair.promote(force=True).drained
    assert pair.roles() == ["fenced", "primary"]


def test_a_promoted_site_applies_only_edits_to_its_own_config(pair):
    def configure(site, **hashes):
        ports = [
            {"name": name, "roles": ["operator"], "token_hash": digit * 64}
            for name, digit in hashes.items()
        ]
        entries = [*set_up(2, 1), *config_entries(Config.model_validate({"ports": ports}))[2:]]
        assert pair.ask(site, m.AskConfigure(entries), m.ApplyResponse) == m.ApplyResponse()
        known = site.copies["coordinator"].store.machine.ports
        return {name: each.token_hash[0] for name, each in known.items() if name.islower()}

    first = {"rotated": "a", "removed": "b", "kept": "c"}
    assert configure(pair.west, **first) == {}
    assert configure(pair.east, **first) == first
    later = {"rotated": "d", "added": "e", "kept": "c"}
    assert configure(pair.east, **later) == later
    assert pair.promote(force=True).drained

    assert configure(pair.west, **first) == later
    [alarm] = pair.west.copies["coordinator"].leading.host.alarms()
    assert alarm.startswith("the port added is from the other site's config")
    assert configure(pair.west, rotated="f") == {"rotated": "f", "added": "e"}
    assert configure(pair.west, rotated="a") == {"rotated": "a", "added": "e"}
