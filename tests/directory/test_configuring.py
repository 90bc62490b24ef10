"""Applying a config again, as each start does."""

import pytest

from beryl.config.entries import config_entries
from beryl.config.schema import Config
from beryl.directory.configuring import amendments
from beryl.directory.directory import Directory
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from tests.directory.amending import ABC, XYZ, amend

PORT = {"name": "ops", "roles": ["operator"], "token_hash": "a" * 64}
CLASSES = [{"underlying": "XYZ", "symbols": [XYZ]}, {"underlying": "ABC", "symbols": [ABC]}]
CONFIG = {"trading_date": "2025-10-16", "classes": CLASSES, "ports": [PORT]}


def configure(directory, shards=2, **edits):
    """Returns the changes that were recorded."""
    entries = config_entries(Config.model_validate(CONFIG | edits))
    commands = amendments(directory, entries, shards)
    return [event.change for command in commands for event in directory.apply(5, command)]


@pytest.fixture
def directory():
    directory = Directory()
    configure(directory)
    return directory


def test_an_unchanged_config_does_not_undo_the_operator(directory):
    nickel = m.SetClass(m.OptionClass("XYZ", e.TICK_TABLE_NICKEL))
    with pytest.raises(InputError, match="ops is the only operator port"):
        amend(directory, m.RemovePort("ops"))
    other = m.SetPort(m.Port("live", "", [e.PORT_ROLE_OPERATOR], "b" * 64))
    amend(directory, nickel, other, m.RemovePort("ops"), m.CloseTrading())
    assert configure(Directory(directory.snapshot())) == []


def test_only_an_edited_entry_is_applied(directory):
    [change] = configure(directory, classes=[CLASSES[0], CLASSES[1] | {"min_quote": 1}])
    options = change.option_class
    assert (options.underlying, options.min_quote, options.shard) == ("ABC", 1, 1)


def test_a_port_that_leaves_the_file_is_revoked_and_a_class_stays(directory):
    amend(directory, m.SetPort(m.Port("live", "", [e.PORT_ROLE_OPERATOR], "b" * 64)))
    assert configure(directory, ports=[], classes=[]) == [m.RemovePort("ops")]
    assert configure(directory, ports=[], classes=[]) == []
    configure(directory)
    assert (list(directory.ports), list(directory.classes)) == (["live", "ops"], ["XYZ", "ABC"])


def test_a_port_can_be_renamed_and_keep_its_token(directory):
    configure(directory, ports=[PORT | {"name": "operator"}])
    assert list(directory.ports) == ["operator"]


def test_the_config_neither_moves_the_day_nor_reopens_it(directory):
    amend(directory, m.CloseTrading())
    configure(directory, trading_date="2025-10-17", classes=[{"underlying": "NEW"}])
    assert directory.trading_date == 20251016
    assert directory.state_of("NEW") == e.TRADING_STATE_CLOSED


def test_series_that_have_since_expired_are_left_out(directory):
    amend(directory, m.CloseTrading(), m.StartDay(20251020))
    symbols = [XYZ, "XYZ251017P00050000", "XYZ251121P00050000"]
    changes = configure(directory, classes=[{"underlying": "XYZ", "symbols": symbols}])
    assert changes == [m.AddSeries("XYZ", symbols[2:], 3)]


def test_classes_stay_on_their_shards(directory):
    with pytest.raises(InputError, match="ABC is on shard 1, so the exchange needs more than 1"):
        configure(directory, shards=1)
    with pytest.raises(InputError, match="class ABC: ABC is on shard 1; beryl admin move"):
        configure(directory, classes=[CLASSES[1] | {"shard": 0}])


def test_an_interrupted_start_is_finished_by_the_next(directory):
    entries = config_entries(Config.model_validate(CONFIG))
    for done in range(1, 2 * len(entries)):
        partial = Directory()
        for _, command in zip(range(done), amendments(partial, entries, 2), strict=False):
            partial.apply(5, command)
        configure(partial)
        partial.sequence = directory.sequence
        assert partial.snapshot() == directory.snapshot()
