"""What one site makes of the other's greeting."""

from typing import NamedTuple

from beryl.model import enums as e
from beryl.model import messages as m

# How every fault begins that means that nothing at all came back from the other site.
SILENCE = "the other site does not answer"


class Stance(NamedTuple):
    site: m.Site
    follows: bool = False
    fault: str = ""


def stance_toward(other: m.Greeting, own: m.Greeting) -> Stance:
    """Terms only rise, and a primary that learns of a higher one is fenced."""
    assert own.site is not None
    site, theirs = m.Site(**own.site.fields()), other.site or m.Site()  # type: ignore[arg-type]
    if "" not in (site.exchange, theirs.exchange) and site.exchange != theirs.exchange:
        return Stance(site, fault="the other site holds another exchange's journals")
    site.accompanied = True
    their_term = max(other.claim, theirs.term if theirs.role == e.SITE_ROLE_PRIMARY else 0)
    if site.role == e.SITE_ROLE_PRIMARY and their_term > site.term:
        site.role, site.term = e.SITE_ROLE_FENCED, their_term
    if site.role == e.SITE_ROLE_FOLLOWER:  # It runs whatever shards the primary has added.
        site.shards = max(site.shards, theirs.shards)
    if own.sources != other.sources:
        return Stance(site, fault="the two sites differ in their shards or risk partitions")
    if site.role == e.SITE_ROLE_PRIMARY:
        if theirs.role == e.SITE_ROLE_PRIMARY and theirs.term == site.term:
            return Stance(site, fault="both sites are primaries; stop one")
        site.paired = site.paired or (other.level and theirs.term == site.term)
    if site.role != e.SITE_ROLE_FOLLOWER:
        return Stance(site)
    if theirs.role == e.SITE_ROLE_FENCED:  # It may still have records to give.
        return Stance(site, follows=site.paired)
    if theirs.role != e.SITE_ROLE_PRIMARY or theirs.term < site.term:
        return Stance(site, fault="the other site is not the primary")
    site.paired = theirs.term == site.term and (site.paired or own.level)
    site.exchange, site.term = theirs.exchange, theirs.term
    return Stance(site, follows=True)
