"""The role that a pod's site takes, and what it makes of another site's greeting."""

import pytest

from beryl import InputError, UnavailableError
from beryl.cluster.salvage import as_salvaged
from beryl.cluster.site_file import read_site, write_site
from beryl.cluster.site_roles import as_lone_primary, as_stored
from beryl.config.deriving import set_keys
from beryl.config.reading import read_config
from beryl.model import messages as m
from beryl.model.enums import SITE_ROLE_FENCED as FENCED
from beryl.model.enums import SITE_ROLE_FOLLOWER as FOLLOWER
from beryl.model.enums import SITE_ROLE_PRIMARY as PRIMARY
from beryl.ops.local import spec_of
from beryl.replication.sites import stance_toward
from tests.support.commands import beryl
from tests.support.running import init_folder


@pytest.fixture
def spec(tmp_path, nobody):
    """Of a site whose other one does not answer."""
    folder = init_folder(tmp_path / "first")
    beryl("dr", "init", folder, tmp_path / "second")
    set_keys(folder, "dr", other=nobody)
    (folder / "data").mkdir(exist_ok=True)
    return spec_of(read_config(folder), folder)


def test_a_site_follows_only_if_it_is_asked_to_and_is_new_or_fenced(spec):
    as_stored(spec, False, bool)
    assert read_site(spec.data) is None
    as_stored(spec, True, bool)
    assert read_site(spec.data).role == FOLLOWER
    for role, follows, then in (
        (FENCED, False, FENCED),
        (FENCED, True, FOLLOWER),
        (PRIMARY, True, PRIMARY),
    ):
        write_site(spec.data, m.Site("one", 1, role))
        as_stored(spec, follows, bool)
        assert read_site(spec.data).role == then


def test_a_primary_that_is_not_trading_waits_for_the_other_site_or_the_operators_word(spec):
    write_site(spec.data, m.Site("one", 1, PRIMARY, accompanied=True))
    as_stored(spec, False, lambda: True)
    with pytest.raises(UnavailableError):
        as_stored(spec, False, lambda: False)
    as_lone_primary(spec)
    as_stored(spec, False, lambda: False)
    assert read_site(spec.data).role == PRIMARY


def test_a_follower_is_salvaged_only_if_it_cannot_be_promoted(spec):
    write_site(spec.data, m.Site("one", 1, FOLLOWER, paired=True))
    with pytest.raises(InputError, match="can be promoted"):
        as_salvaged(spec)
    write_site(spec.data, m.Site("one", 1, FOLLOWER))
    as_salvaged(spec)
    assert read_site(spec.data).exchange != "one"


def test_another_exchange_can_neither_fence_a_site_nor_be_followed():
    stranger = m.Greeting(m.Site("other", 9, PRIMARY))
    for role in PRIMARY, FOLLOWER:
        own = m.Site("one", 1, role)
        assert stance_toward(stranger, m.Greeting(own)) == (
            own,
            False,
            "the other site holds another exchange's journals",
        )
