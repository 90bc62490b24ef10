"""The state machine that keeps every FIX session's numbers. Its journal holds their messages."""

from bisect import bisect_right

from beryl.model import messages as m

# A filing is noted in the index if it is this many messages, or this many filings, after the last.
_MESSAGE_SPACING, _FILING_SPACING = 1000, 100
_MOST_NOTED = 2048


class Keeper:
    def __init__(self, saved: m.FixSnapshot | None = None) -> None:
        saved = saved or m.FixSnapshot()
        self.sequence, self.stamp = saved.sequence, saved.stamp
        self.following: dict[str, int] = {}
        self.sessions = {each.state.session: each for each in saved.sessions if each.state}

    def apply(self, stamp: int, command: m.Command) -> list[m.Event]:
        assert isinstance(command, m.FixFiling) and command.state is not None
        self.sequence, self.stamp, name = self.sequence + 1, stamp, command.state.session
        if command.reset or name not in self.sessions:
            self.sessions[name] = m.FixSessionSnapshot()
        kept = self.sessions[name]
        kept.state = command.state
        if command.sent:
            self._note(kept, command.sent[0].number)
            kept.last_number = command.sent[-1].number
        return [m.FixFiled(self.sequence, stamp)]

    def state_of(self, name: str) -> m.FixState:
        kept = self.sessions.get(name)
        return kept.state if kept and kept.state else m.FixState(name, next_in=1, next_out=1)

    def search_after(self, name: str, number: int) -> int | None:
        """An event after which all stored messages from that number on lie. None if none does."""
        kept = self.sessions.get(name)
        if kept is None or number > kept.last_number:
            return None
        return kept.sequences[max(bisect_right(kept.numbers, number) - 1, 0)] - 1

    def snapshot(self) -> m.FixSnapshot:
        return m.FixSnapshot(self.sequence, self.stamp, list(self.sessions.values()))

    def _note(self, kept: m.FixSessionSnapshot, number: int) -> None:
        if (
            not kept.numbers
            or number - kept.numbers[-1] >= _MESSAGE_SPACING
            or self.sequence - kept.sequences[-1] >= _FILING_SPACING
        ):
            if len(kept.numbers) >= _MOST_NOTED:
                kept.numbers, kept.sequences = kept.numbers[::2], kept.sequences[::2]
            kept.numbers.append(number)
            kept.sequences.append(self.sequence)
