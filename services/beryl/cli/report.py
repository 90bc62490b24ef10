"""beryl report"""

import contextlib
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal, TextIO

import typer

from beryl.cli.output import Json, warn
from beryl.model.errors import InputError, unknown

_KINDS = (
    "trades, clearing, corrections, fees, statement, maker, eem, gtc, classes, series, quoting, "
    "designation or audit."
)
_FOR_ALL = "clearing", "corrections", "designation"


def report(
    kind: Annotated[str, typer.Argument(help=_KINDS)],
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="An exchange's folder, or its data.")
    ],
    period: Annotated[
        str, typer.Option("--period", "--date", help="2027-01-04, 2027-01, 2027Q1, or FIRST..LAST.")
    ] = "",
    member: Annotated[str, typer.Option(metavar="MPID", help="Only this member's.")] = "",
    order: Annotated[str, typer.Option(metavar="ID", help="audit: only this order.")] = "",
    fill: Annotated[
        int, typer.Option(metavar="TRADE_ID", min=0, help="audit: explain this allocation.")
    ] = 0,
    since: Annotated[str, typer.Option(metavar="TIME", help="audit: from this time.")] = "",
    until: Annotated[str, typer.Option(metavar="TIME", help="audit: before this time.")] = "",
    share: Annotated[float, typer.Option(min=0, max=100, help="designation: the percentage.")] = 3,
    form: Annotated[
        Literal["csv", "jsonl"], typer.Option("--format", case_sensitive=False)
    ] = "csv",
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it here.")] = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="Go on though a journal is missing or starts late.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a back-office file from the journals. The exchange may be running."""
    from beryl.backoffice.catalog import KINDS
    from beryl.backoffice.period import around, period_of, stamp_of
    from beryl.backoffice.records import Records
    from beryl.backoffice.tables import Query, day_of, write_table
    from beryl.cluster.collector import tune_collector

    kind = kind.strip().lower()
    if kind not in KINDS:
        raise unknown("report", kind, KINDS)
    if kind != "audit" and (order or fill or since or until):
        raise InputError("--order, --fill, --since and --until are for the audit report")
    if member and kind in _FOR_ALL:
        raise InputError(f"the {kind} report is of the whole exchange, and takes no --member")
    given = period_of(period) if period else None
    stamps = stamp_of(since) if since else 0, stamp_of(until) if until else 0
    tune_collector()
    records = Records(folders, partial)
    if member and member not in records.mpids:
        raise unknown("member", member, records.mpids)
    days = given or around(records.last_date, KINDS[kind].unit)
    if given and records.last_date and not records.has_day_in(given):
        warn(f"{period} has no trading day. The last was {day_of(records.last_date)}.")
    table = KINDS[kind].make(
        records, Query(days, member, order, fill, *stamps, Decimal(str(share)))
    )
    with _opened(output) as out:
        write_table(table, "json" if as_json else form, out)


@contextlib.contextmanager
def _opened(path: Path | None) -> Iterator[TextIO]:
    """A file is whole, or is as it was."""
    if path is None:
        yield sys.stdout
        return
    if path.is_dir():
        raise InputError(f"--output takes a file, and {path} is a folder")
    draft = path.with_name(f"{path.name}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
