"""A site's dealings with the other: greetings, fencing, and its own promotion."""

import asyncio
import contextlib
import logging
from collections.abc import Callable

from beryl.cluster.promotion import consistent_ends
from beryl.cluster.registrar import Registrar
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.errors import BerylError, InputError, UnavailableError
from beryl.model.sources import BRIDGE, COORDINATOR
from beryl.replication.leases import next_epoch
from beryl.replication.sites import SILENCE, stance_toward

_GREETING_SECONDS = 0.5
_ANSWER_SECONDS = 5.0
_DRAIN_SECONDS = 10.0
# A site is not taken for lost before it has been silent for longer than a restart of its bridge.
_SILENT_SECONDS = 5.0
_POLL_SECONDS = 0.02
_LEVEL_LAG = 2 * SECOND

log = logging.getLogger(__name__)


class Liaison:
    def __init__(self, registrar: Registrar) -> None:
        # The other site's last greeting, while it answers.
        self.other: m.Greeting | None = None
        self.fault = ""
        # Why a copy for members' tests cannot open, if it cannot.
        self.deadlock = ""
        self._registrar = registrar
        self._is_promoting = self._is_halted = False
        self._now = asyncio.get_running_loop().time
        self._silent_since = self._now()

    def start(self) -> None:
        if self._registrar.site.role == e.SITE_ROLE_REHEARSAL:
            self._registrar.shift.spawn(self._rehearse())
        elif self._registrar.spec.dr is not None:
            self._registrar.shift.spawn(self._keep_greeting())

    def answer(self, greeting: m.Greeting) -> m.Greeting:
        self._hear(greeting)
        return self._greeting()

    def release(self) -> None:
        if self._registrar.site.role != e.SITE_ROLE_PRIMARY:
            raise InputError("this site is not the primary")
        self._registrar.change_site(paired=False)

    async def promote(self, force: bool) -> m.Promotion:
        site = self._registrar.site
        if site.role != e.SITE_ROLE_FOLLOWER or self._is_promoting:
            now = "being promoted" if self._is_promoting else e.SITE_ROLE_WORDS[site.role]
            raise InputError(f"only a follower can be promoted, and this site is {now}")
        if not site.paired:
            raise InputError("this site has yet to catch up with the primary, even once")
        self._is_promoting = True
        try:
            return await self._take_over(*await self._fence(force))
        finally:
            self._is_promoting = self._is_halted = False

    async def _fence(self, force: bool) -> tuple[int, bool]:
        """Returns the new term, and whether the old site has given up all its records."""
        other = await self._greet_until_sure(force)
        theirs = other and other.site
        term = self._registrar.site.term + 1
        if theirs is None:
            return term, False
        if theirs.exchange not in ("", self._registrar.site.exchange):
            raise InputError(f"{self.fault}, so it cannot be fenced; stop it, and promote again")
        if theirs.role == e.SITE_ROLE_PRIMARY and not force:
            raise InputError("the primary site still answers; --force stops it, and takes over")
        if theirs.role == e.SITE_ROLE_PRIMARY:
            await self._check_ready()
        term = max(term, theirs.term)
        deadline = self._now() + _DRAIN_SECONDS
        while await self._greet(term) is None:
            if self._now() > deadline:
                raise InputError(f"the other site may not be fenced ({self.fault}); promote again")
            await asyncio.sleep(_GREETING_SECONDS)
        await _wait(lambda: all(each.drained for each in self._followers()))
        return term, all(each.drained for each in self._followers())

    async def _greet_until_sure(self, force: bool) -> m.Greeting | None:
        """None if the other site stays wholly silent, or with `force` if it stays out of reach."""
        began = self._now()
        while (other := await self._greet()) is None:
            is_silent = self.fault.startswith(SILENCE)
            if not (is_silent or force):
                doubt = f"the primary site may still be trading ({self.fault})"
                raise InputError(f"{doubt}; try again, or stop it and pass --force")
            if self._now() - (self._silent_since if is_silent else began) > _SILENT_SECONDS:
                break
            await asyncio.sleep(_GREETING_SECONDS)
        return other

    async def _check_ready(self) -> None:
        """The old site must not be stopped for a promotion that would fail, or lose its records."""
        await _wait(lambda: all(map(_is_level, self._followers())))
        self._ends()
        if laggards := self._laggards():
            cause = self.fault or f"{laggards[0]} is not level at this site"
            advice = "promote when it is level, or stop the primary site and promote at a loss"
            raise InputError(f"{cause}; {advice}")

    def _laggards(self) -> list[str]:
        """A whole copy of a source that has no primary has nothing more to get."""
        idle = self.other.idle if self.other is not None else []
        return [
            each.source
            for each in self._followers()
            if not (_is_level(each) or (each.role == e.COPY_ROLE_WAITING and each.source in idle))
        ]

    async def _take_over(self, term: int, is_drained: bool) -> m.Promotion:
        registrar, followers = self._registrar, self._followers()
        self._is_halted = True
        self._follow(False)
        ends = await consistent_ends(self._registrar.spec.source_names, registrar.ask)
        takeover = m.Takeover(term, [m.Cursor(each.source, each.sequence) for each in ends])
        await registrar.ask(COORDINATOR, m.AskTakeover(takeover), m.ApplyResponse)
        leases = []
        for source, here in self._ends().items():
            last = registrar.lease_of(source) or m.Lease(source, epoch=here.led)
            last = m.Lease(source, last.version, last.epoch)  # No standby here is in sync.
            leases.append(next_epoch(last, here.identity, here.run))
        alone = {"paired": False, "accompanied": False}
        registrar.change_site(role=e.SITE_ROLE_PRIMARY, term=term, leases=leases, **alone)
        where = ", ".join(f"{each.source} at record {each.record}" for each in ends)
        log.critical("this site is the primary in term %d; the journals ended: %s", term, where)
        is_synchronous = all(each.synchronous for each in followers)
        return m.Promotion(term, ends, is_drained, is_synchronous)

    def _ends(self) -> dict[str, m.Here]:
        """The first copy of each source, which is the one that has followed."""
        found = {}
        for source in self._registrar.spec.source_names:
            here = self._registrar.here(source)
            if here is None or not here.identity:
                raise UnavailableError(f"{source} is down at this site; see beryl dr status")
            found[source] = here
        return found

    def _followers(self) -> list[m.PartStatus]:
        return [each for each in self._registrar.parts() if each.name == each.source]

    async def _rehearse(self) -> None:
        while True:
            try:
                await self._take_over(self._registrar.site.term + 1, False)
            except UnavailableError:
                await asyncio.sleep(_POLL_SECONDS)
                continue
            except (BerylError, OSError) as error:
                self.deadlock = str(error)
            return

    async def _keep_greeting(self) -> None:
        while True:
            await self._greet()
            await asyncio.sleep(_GREETING_SECONDS)

    async def _greet(self, claim: int = 0) -> m.Greeting | None:
        greeting = self._greeting()
        greeting.claim = claim
        try:
            async with asyncio.timeout(_ANSWER_SECONDS):
                self._hear(await self._registrar.ask(BRIDGE, m.AskGreet(greeting), m.Greeting))
        except (BerylError, OSError) as error:
            self.other, self.fault = None, str(error) or "this site's bridge does not answer"
            if not self.fault.startswith(SILENCE):
                self._silent_since = self._now()
        return self.other

    def _greeting(self) -> m.Greeting:
        site = self._registrar.site
        shown = m.Site(site.exchange, site.term, site.role, site.paired, shards=site.shards)
        level = all(map(_is_level, self._followers()))
        sources, parts = self._registrar.spec.source_names, self._registrar.parts()
        led = {each.source for each in parts if each.role == e.COPY_ROLE_PRIMARY}
        return m.Greeting(shown, sources, level, idle=[each for each in sources if each not in led])

    def _hear(self, other: m.Greeting) -> None:
        own, self._silent_since = self._greeting(), self._now()
        own.site = before = self._registrar.site
        stance = stance_toward(other, own)
        self._registrar.change_site(**stance.site.fields())
        if stance.site.role != before.role:
            log.critical("this site is fenced: the other leads from term %d", stance.site.term)
        self.other, self.fault = other, stance.fault
        self._follow(stance.follows and not self._is_halted)

    def _follow(self, follows: bool) -> None:
        if follows != self._registrar.follows:
            self._registrar.follows = follows
            self._registrar.announce([])


def _is_level(follower: m.PartStatus) -> bool:
    return follower.role == e.COPY_ROLE_FOLLOWER and follower.lag < _LEVEL_LAG


async def _wait(holds: Callable[[], bool]) -> None:
    """Gives up after a while."""
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_DRAIN_SECONDS):
            while not holds():
                await asyncio.sleep(_POLL_SECONDS)
