"""A copy's time between turns as the primary: it follows one, here or at the other site."""

import asyncio
import logging

from beryl.cluster.host import Post
from beryl.cluster.shift import Shift
from beryl.journal.mirror import Mirror
from beryl.links.peer import Peer
from beryl.links.roster import own_name
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.sources import BRIDGE
from beryl.replication.candidacy import Candidacy
from beryl.replication.pursuit import Pursuit
from beryl.telemetry.tracing import TRACER

# A link that has been silent for this long is dialled afresh.
_SILENT_TICKS = 30
# Applying waits a moment, so as not to compete with the acknowledgement that it has let go.
_APPLY_DELAY_SECONDS = 0.002

log = logging.getLogger(__name__)


class Following:
    """Its shift ends when this copy has been granted the lease under the name `run`."""

    def __init__(self, post: Post, mirror: Mirror, run: str, has_led: bool, is_first: bool) -> None:
        self.shift = shift = Shift()
        self._post, self._roster, self._source = post, post.roster, post.store.name
        self._mirror = mirror
        self._run = run
        self._has_led = has_led
        self._is_first = is_first
        # Whom it follows, and in which epoch of this site.
        self._target = "", 0
        self._peer: Peer | None = None
        self._pursuit: Pursuit | None = None
        self._candidacy = Candidacy(post.spec.failover_ticks, has_led)
        self._silence = 0
        self._pulse = m.Shipment()
        self._level_at = 0
        self._is_synchronous = False
        self._apply_due = False
        self._on_news = shift.guard(self._review)
        self._roster.watchers.add(self._on_news)
        shift.on_end(self._close)
        shift.each_tick(self._tick)
        self._on_news()

    @property
    def is_sound(self) -> bool:
        return not self.shift.has_failed

    def describe(self, status: m.PartStatus) -> None:
        lease, head = self._roster.leases.get(self._source), self._mirror.head.record
        is_following = self._pursuit is not None and self._pursuit.pulse is not None
        if not is_following:
            is_partial = self._post.store.label.partial
            status.role = e.COPY_ROLE_CATCHING_UP if is_partial else e.COPY_ROLE_WAITING
        elif self._target[0] == BRIDGE:
            is_level = self._mirror.is_whole and self._pursuit and self._pursuit.level_at
            status.role = e.COPY_ROLE_FOLLOWER if is_level else e.COPY_ROLE_CATCHING_UP
        elif lease is not None and lease.standby == self._mirror.identity:
            status.role = e.COPY_ROLE_STANDBY
        else:
            status.role = e.COPY_ROLE_CATCHING_UP
        status.epoch, status.behind = self._target[1], max(self._pulse.head - head, 0)
        if self._level_at:
            status.lag = max(self._post.surroundings.clock() - self._level_at, 0)
        status.synchronous = self._is_synchronous
        status.drained = self._pulse.fenced and head >= self._pulse.head

    def _review(self) -> None:
        lease, identity = self._lease(), self._mirror.identity
        if lease is None:
            follows = self._is_first and self._roster.address_of(BRIDGE) is not None
            self._aim(BRIDGE if follows else "", 0)
        elif (lease.primary, lease.run) == (identity, self._run):
            self.shift.end()
        else:
            self._aim("" if lease.primary == identity else own_name(self._source), lease.epoch)
            if claim := self._candidacy.claim(lease, identity, self._run):
                self._roster.registrar.send(m.Claim(claim))

    def _lease(self) -> m.Lease | None:
        """Leases mean nothing at a site that follows."""
        leads = self._roster.role in (e.SITE_ROLE_PRIMARY, e.SITE_ROLE_FENCED)
        return self._roster.leases.get(self._source) if leads else None

    def _is_counted_on(self) -> bool:
        lease = self._lease()
        return lease is not None and self._mirror.identity in (lease.primary, lease.standby)

    def _aim(self, name: str, epoch: int) -> None:
        if (name, epoch) == self._target:
            return
        self._hang_up()
        self._target = name, epoch
        self._candidacy = Candidacy(self._post.spec.failover_ticks, self._has_led)
        if name:
            self._peer = Peer(self._roster.network, name)
            self._peer.on_frames = self.shift.guard(self._receive)
            self._peer.watchers.add(self.shift.guard(self._relink))

    def _relink(self) -> None:
        assert self._peer is not None
        ended, self._pursuit, self._silence = self._pursuit, None, 0
        if self._peer.link is None:
            if ended is not None:
                self._candidacy.lose_link()
                self._review()
            return
        self._mirror.apply()
        self._peer.send(m.Join(self._source, self._target[1]))
        self._pursuit = Pursuit(self._mirror, self._peer.send, self._is_counted_on)

    def _receive(self, frames: list[m.Frame]) -> None:
        pursuit, peer = self._pursuit, self._peer
        assert pursuit is not None and peer is not None and peer.link is not None
        is_first_word = pursuit.pulse is None
        spans = [TRACER.begin("standby", e.trace) for e in frames if isinstance(e, m.Traced)]
        pursuit.receive([e for e in frames if not isinstance(e, m.Traced)] if spans else frames)
        peer.link.flush()
        for span in filter(None, spans):
            span.end()
        self._silence = 0
        self._candidacy.hear()
        if pursuit.pulse is not None:
            self._pulse, is_level = pursuit.pulse, pursuit.level_at == pursuit.pulse.stamp
            self._level_at = pursuit.level_at or self._level_at
            self._is_synchronous = self._pulse.synchronous and (self._is_synchronous or is_level)
            if is_first_word or self._pulse.fenced:
                self._roster.report()
        if not self._apply_due:
            self._apply_due = True
            loop = asyncio.get_running_loop()
            loop.call_later(_APPLY_DELAY_SECONDS, self.shift.guard(self._apply))

    def _apply(self) -> None:
        self._apply_due = False
        self._mirror.apply()

    def _tick(self) -> None:
        self._silence += 1
        self._candidacy.tick()
        self._mirror.tidy()
        if self._pursuit is not None and self._peer is not None:
            self._pursuit.tick()
            is_lost = self._mirror.is_stateless and self._pursuit.pulse is not None
            if self._silence > _SILENT_TICKS or (is_lost and not self._pursuit.expects_state):
                self._pursuit = None  # The primary is not to blame for the break.
                self._peer.redial()
        self._review()

    def _hang_up(self) -> None:
        if self._peer is not None:
            self._peer.close()
        self._peer = self._pursuit = None

    def _close(self) -> None:
        self._roster.watchers.discard(self._on_news)
        self._hang_up()
