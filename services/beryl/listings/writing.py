"""Writes a chain as a CSV file that reads back the same."""

import csv
from pathlib import Path

from beryl.listings.chain import Chain
from beryl.model.dates import to_date
from beryl.model.enums import RIGHT_WORDS
from beryl.model.prices import format_price


def write_chain(chain: Chain, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(
            ["quote_date", "underlying", "symbol", "expiry", "right", "strike", "bid", "ask"]
        )
        for listing in chain.listings():
            series = listing.series
            terms = (
                series.underlying,
                series.symbol,
                to_date(series.expiry),
                RIGHT_WORDS[series.right],
            )
            prices = map(format_price, (series.strike, listing.bid, listing.ask))
            writer.writerow([chain.date, *terms, *prices])
