"""beryl journal verify, dump and archive"""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from beryl.cli.output import Json, emit, warn
from beryl.journal.archive import LEAST_KEPT, archive_segments
from beryl.journal.folder import find_journals
from beryl.journal.frames import JournalError
from beryl.journal.inspection import check_journal, records_of

app = typer.Typer(help="Check, read and archive journals.", no_args_is_help=True)

Folder = Annotated[
    Path,
    typer.Argument(metavar="DIR", help="An exchange's folder, its data folder, or one journal."),
]


@app.command()
def verify(
    folder: Folder,
    replay: Annotated[bool, typer.Option(help="Also run every command through the rules.")] = True,
    as_json: Json = False,
) -> None:
    """Check every checksum, the hash chain and the snapshots. It changes nothing."""
    checks = [check_journal(each, replay) for each in find_journals(folder)]
    ok = all(each.ok for each in checks)
    records = sum(each.records for each in checks)
    summary = f"ok: {records:,} records" if ok else "FAILED"
    emit(as_json, {"ok": ok, "records": records, "journals": checks}, *map(str, checks), summary)
    raise typer.Exit(0 if ok else 1)


@app.command()
def dump(folder: Folder, as_json: Json = False) -> None:
    """Print each command with its events, as one line of JSON."""
    journals = find_journals(folder)
    records, separator, error = 0, "", ""
    # The object is written as it goes, because a journal may be far larger than memory.
    sys.stdout.write('{"steps": [\n' if as_json else "")
    try:
        for steps in (steps for journal in journals for steps in records_of(journal)):
            records += 1
            for step in steps:
                sys.stdout.write(f"{separator}{json.dumps(step)}\n")
                separator = "," if as_json else ""
    except JournalError as fault:
        error = str(fault)
        warn(f"beryl: {error}")
    if as_json:
        print("],", json.dumps({"ok": not error, "records": records, "error": error})[1:])
    raise typer.Exit(1 if error else 0)


@app.command()
def archive(
    folder: Folder,
    target: Annotated[Path, typer.Argument(metavar="ARCHIVE", help="The folder to move them to.")],
    keep: Annotated[
        int, typer.Option(min=LEAST_KEPT, help="Leave at least this many segments.")
    ] = LEAST_KEPT,
    as_json: Json = False,
) -> None:
    """Move the segments that recovery no longer needs. The exchange may be running."""
    moved = [
        path for each in find_journals(folder) for path in archive_segments(each, target, keep)
    ]
    why = [] if moved else [f"The last {keep} stay, and any that a kept snapshot replays from."]
    emit(as_json, {"ok": True, "moved": moved}, f"Moved {len(moved)} segments to {target}.", *why)
