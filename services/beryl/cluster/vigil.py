"""Finds the sessions that have fallen silent (Rule 519C(c)).

Each shard does this for itself, from what gateways tell it, so it makes no difference whether the
member, the network or the gateway has failed. Silence is counted in ticks and not by the clock, so
that a pause of the shard's own is not taken for one of every member's.
"""

from beryl.cluster.shift import TICK_SECONDS
from beryl.engine.market import Market
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.enums import SESSION_STATE_LOST, SESSION_STATE_OPEN
from beryl.model.settings import LOSS_OF_COMMUNICATION

# A gateway's word comes up to a tick after the member's.
_SLACK_TICKS = 1
# After a start, the gateways have this long to find the shard and vouch for their sessions.
_START_TICKS = round(2 / TICK_SECONDS)


class Vigil:
    def __init__(self, market: Market, is_timed: bool) -> None:
        self._market = market
        self._is_timed = is_timed
        self._ticks = 0
        self._silence: dict[tuple[str, str], int] = {}
        # The sessions that were open before the start, and have not been heard of since.
        self.unaccounted = set(self._watched())

    def hear(self, sessions: list[m.Presence]) -> list[m.Presence]:
        """Returns what is news to the shard. A member that it has yet to learn of can wait."""
        news = []
        for each in sessions:
            self._silence[each.mpid, each.session] = 0
            self.unaccounted.discard((each.mpid, each.session))
            account = self._market.accounts.get(each.mpid)
            if account and (
                each.state != SESSION_STATE_OPEN or each.session not in account.watched
            ):
                news.append(each)
        return news

    def tick(self) -> list[m.Presence]:
        """Returns the sessions that are now lost."""
        watched = self._watched()
        self._ticks += 1
        self._silence = {key: self._silence.get(key, 0) + self._is_timed for key in watched}
        seconds = self._market.policy.settings[LOSS_OF_COMMUNICATION] / SECOND
        allowed = seconds / TICK_SECONDS + _SLACK_TICKS
        lost = {key for key, ticks in self._silence.items() if ticks > allowed} - self.unaccounted
        if self._ticks >= _START_TICKS:
            lost, self.unaccounted = lost | self.unaccounted, set()
        return [m.Presence(*key, watched[key].terms, SESSION_STATE_LOST) for key in sorted(lost)]

    def _watched(self) -> dict[tuple[str, str], m.Presence]:
        accounts = self._market.accounts.values()
        return {(p.mpid, p.session): p for account in accounts for p in account.watched.values()}
