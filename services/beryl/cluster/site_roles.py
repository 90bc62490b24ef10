"""The role in which a site may be started. Call these with its data folder locked."""

from collections.abc import Callable

from beryl.cluster.control import run_apart
from beryl.cluster.site_file import FENCED, read_site, write_site
from beryl.cluster.spec import ClusterSpec
from beryl.gateway.options import SiteOptions
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError, InputError, UnavailableError
from beryl.replication.sites import Stance, stance_toward


def as_primary(spec: ClusterSpec) -> None:
    site = read_site(spec.data) or m.Site()
    if site.role == e.SITE_ROLE_FENCED:
        raise BerylError(FENCED)
    if site.role == e.SITE_ROLE_FOLLOWER:
        raise InputError("this site is the follower: beryl dr follow runs it")
    if site.accompanied and spec.dr is None:
        raise InputError(
            "this site has a second one, but its config has no [dr]; "
            "if you are sure that the other has not taken over, pass --without-dr"
        )


def as_lone_primary(spec: ClusterSpec) -> None:
    """On the operator's word that the other site has not taken over."""
    site = read_site(spec.data)
    if site is not None and site.role == e.SITE_ROLE_PRIMARY:
        site.accompanied = site.paired = False
        write_site(spec.data, site)
    as_primary(spec)


def as_follower(spec: ClusterSpec) -> None:
    """A primary becomes the follower only when the other site shows that it has taken over."""
    if spec.dr is None:
        raise InputError("the config has no [dr]; beryl dr init sets up both sites")
    site = read_site(spec.data) or m.Site(role=e.SITE_ROLE_FOLLOWER)
    if site.role == e.SITE_ROLE_REHEARSAL:
        raise InputError("this is a copy for tests: beryl up runs it")
    if site.role == e.SITE_ROLE_PRIMARY:
        stance = _meet(spec, site)
        if stance.site.role != e.SITE_ROLE_FENCED:
            raise InputError(stance.fault or "this site is the primary: beryl up runs it")
        site.term = stance.site.term
    if site.role != e.SITE_ROLE_FOLLOWER:
        site.role, site.paired = e.SITE_ROLE_FOLLOWER, False
    write_site(spec.data, site)


def as_stored(spec: ClusterSpec, follows: bool, is_trading: Callable[[], bool]) -> None:
    """For pods, which restart unbidden. With `follows`, a new or fenced site becomes the follower.

    Raises UnavailableError while a primary that is starting cannot ask whether it still is one.
    """
    site = read_site(spec.data)
    if site is not None and site.role == e.SITE_ROLE_PRIMARY:
        as_primary(spec)
        if site.accompanied and not is_trading():
            stance = _meet(spec, site)
            site.role, site.term = stance.site.role, stance.site.term
            write_site(spec.data, site)
    if follows and (site is None or site.role == e.SITE_ROLE_FENCED):
        as_follower(spec)


def other_site_leads(spec: ClusterSpec, site: m.Site) -> bool:
    """False also if it does not answer."""
    if spec.dr is None:
        return False
    try:
        theirs = run_apart(_greet(spec.dr, _greeting(spec, site))).site
    except UnavailableError:
        return False
    return theirs is not None and theirs.role == e.SITE_ROLE_PRIMARY


def _meet(spec: ClusterSpec, site: m.Site) -> Stance:
    assert spec.dr is not None
    own = _greeting(spec, site)
    return stance_toward(run_apart(_greet(spec.dr, own)), own)


def _greeting(spec: ClusterSpec, site: m.Site) -> m.Greeting:
    shown = m.Site(site.exchange, site.term, site.role)
    return m.Greeting(shown, spec.grown(site.shards).source_names)


async def _greet(options: SiteOptions, greeting: m.Greeting) -> m.Greeting:
    from beryl.gateway.site_line import SiteLine

    line = SiteLine(options)
    try:
        return await line.greet(greeting)
    finally:
        await line.close()
