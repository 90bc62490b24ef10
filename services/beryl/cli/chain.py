"""beryl chain"""

from pathlib import Path
from typing import Annotated

import typer

from beryl.cli.options import ChainLoader, chain_loader, supplied_by
from beryl.cli.output import Json, emit, table
from beryl.listings.writing import write_chain
from beryl.model.errors import InputError


@supplied_by(chain_loader)
def chain(
    load: ChainLoader,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    export: Annotated[Path | None, typer.Option(help="Also write it as a clean CSV file.")] = None,
    as_json: Json = False,
) -> None:
    """Show what option chain files would list."""
    read = load(files)
    if export is not None:
        if export.exists() and any(map(export.samefile, files)):
            raise InputError(f"--export would overwrite {export}, which is being read")
        write_chain(read, export)
    classes = [
        {
            "underlying": each.underlying,
            "series": len(each.listings),
            "quoted": sum(bool(listing.bid or listing.ask) for listing in each.listings.values()),
            "expiries": len({listing.series.expiry for listing in each.listings.values()}),
            "ticks": each.ticks,
            "style": each.style,
            "roots": each.roots,
        }
        for each in read.classes.values()
    ]
    data = {
        "series": len(read.listings()),
        "underlyings": len(classes),
        "skipped": len(read.skipped),
        "date": read.date,
        "trading_date": read.trading_date,
        "classes": classes,
        "skipped_rows": read.skipped,
        "notes": read.notes,
    }
    rows = (list(each.values()) for each in classes)
    emit(
        as_json,
        data,
        f"{data['series']} series, {data['skipped']} skipped, trading as of {read.trading_date}",
        *table(list(classes[0]), rows),
        *read.notes,
        *read.explain_skipped(),
    )
