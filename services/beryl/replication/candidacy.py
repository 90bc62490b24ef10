"""When a copy that is not the primary asks to be. To ask by mistake costs one failover, no more."""

from beryl.model import messages as m
from beryl.replication.leases import next_epoch

# Processes that are started together do not come up together.
_START_PATIENCE_FACTOR = 5


class Candidacy:
    """Silence is counted in ticks, so that a pause of its own is not taken for the primary's."""

    def __init__(self, patience: int, has_led: bool) -> None:
        self._patience = patience
        self._has_led = has_led
        self._has_heard = False
        self._silence = 0

    def tick(self) -> None:
        self._silence += 1

    def hear(self) -> None:
        self._has_heard, self._silence = True, 0

    def lose_link(self) -> None:
        """A process that dies closes its links, so there is no need to wait."""
        if self._has_heard:
            self._silence = self._patience

    def claim(self, lease: m.Lease, identity: str, run: str) -> m.Lease | None:
        if identity == lease.primary:
            # A primary that has just stood down or failed lets its standby go first.
            wait = self._patience if self._has_led and lease.standby else 0
        elif identity == lease.standby:
            wait = self._patience * (1 if self._has_heard else _START_PATIENCE_FACTOR)
        else:
            return None
        return next_epoch(lease, identity, run) if self._silence >= wait else None
