"""Looks at a journal from outside, without owning or changing it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from google.protobuf.json_format import MessageToDict

from beryl.journal.frames import JournalError
from beryl.journal.machines import hash_of
from beryl.journal.replay import check_bytes, verify
from beryl.journal.scan import Scan
from beryl.v1.journal_pb2 import Record


@dataclass(frozen=True)
class Check:
    folder: Path
    ok: bool
    records: int = 0
    events: int = 0
    torn_bytes: int = 0
    state_hash: str = ""
    error: str = ""

    def __str__(self) -> str:
        if not self.ok:
            return self.error
        state = f", state {self.state_hash[:16]}" if self.state_hash else ""
        torn = f"; the next start cuts a torn tail of {self.torn_bytes} bytes" * bool(
            self.torn_bytes
        )
        return f"{self.folder}: {self.records:,} records, {self.events:,} events{state}{torn}"


def check_journal(folder: Path, replay: bool = True) -> Check:
    try:
        if replay:
            replayed = verify(folder)
            scan, state = replayed.scan, hash_of(replayed.machine)
        else:
            scan, state = check_bytes(folder), ""
    except JournalError as error:
        return Check(folder, False, error=str(error))
    return Check(folder, True, scan.end.record, scan.end.sequence, len(scan.torn), state)


def records_of(folder: Path) -> Iterator[list[dict[str, Any]]]:
    """The steps of each record, and any command that it quarantines, in protobuf's JSON form."""
    scan = Scan(folder)
    for entry in scan:
        place = {"source": scan.name, "record": entry.after.record}
        record = MessageToDict(Record.FromString(entry.body), preserving_proto_field_name=True)
        crashes = [{"quarantine": record["quarantine"]}] if "quarantine" in record else []
        yield [place | step for step in (*record.get("steps", ()), *crashes)]
