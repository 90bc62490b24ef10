"""One primary's epoch: how much it may acknowledge, and which standby it waits for.

It starts to wait for a standby before it asks to have that recorded as in sync, and stops only
after the lease has ceased to say so. Whichever copy is promoted has therefore all that was
acknowledged, and a primary that has been replaced waits for ever for the copy that replaced it.
"""

from beryl.model import messages as m
from beryl.replication.feed import Feed
from beryl.replication.leases import with_standby


class Tenure:
    def __init__(self, lease: m.Lease, patience: int) -> None:
        self.lease = lease
        # The change that it has asked for. Any later version of the lease is the answer.
        self.claim: m.Lease | None = None
        # No failover within the site can lose the records up to this one.
        self.safe = 0
        self.is_deposed = False
        self._patience = patience
        self._joining = ""
        self._stalled = 0
        self._held_at_tick = self._head_at_tick = -1

    @property
    def awaited(self) -> str:
        return self.lease.standby or (self.claim.standby if self.claim else self._joining)

    def learn(self, lease: m.Lease) -> None:
        if lease.epoch > self.lease.epoch:
            self.is_deposed = True
        elif lease.version > self.lease.version:
            self.lease, self.claim = lease, None
            self._drop_if_stalled()

    def advance(self, durable: int, standby: Feed | None) -> None:
        """`durable` is the last record on the primary's own disk."""
        if not self.awaited:
            self.safe = durable
        elif standby is not None and standby.identity == self.awaited:
            self.safe = max(self.safe, min(durable, standby.held))

    def consider(self, standby: Feed, can_claim: bool) -> None:
        """Takes a standby in once it is close enough not to hold up trading."""
        if not can_claim or self.claim is not None or self.lease.standby:
            return
        if not self._joining and standby.is_whole and 0 <= self._head_at_tick <= standby.held:
            self._joining, self._stalled = standby.identity, 0
        if self._joining == standby.identity != "" and standby.held >= self.safe:
            self.claim, self._joining = with_standby(self.lease, standby.identity), ""

    def tick(self, durable: int, standby: Feed | None) -> None:
        is_heard = standby is not None and standby.identity == self.awaited and not standby.silence
        held = standby.held if standby is not None and is_heard else self._held_at_tick
        is_well = is_heard and (held > self._held_at_tick or held >= self._head_at_tick)
        self._stalled = 0 if is_well else self._stalled + 1
        self._held_at_tick, self._head_at_tick = held, durable
        self._drop_if_stalled()

    def lose_standby(self) -> None:
        self._stalled = self._patience
        self._drop_if_stalled()

    def _drop_if_stalled(self) -> None:
        if self._stalled >= self._patience:
            self._joining = ""
            if self.lease.standby and self.claim is None:
                self.claim = with_standby(self.lease, "")
