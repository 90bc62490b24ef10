"""Reads chains that a test spells out."""

from beryl.listings.reading import read_chains
from beryl.listings.rows import Hints


def read(folder, content, date=None, **hints):
    path = folder / "chain.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_chains([path], date, Hints(**hints))


def markets(chain):
    """Each series with its underlying, and its bid and ask in cents."""
    return {
        each.series.symbol: (each.series.underlying, each.bid / 100, each.ask / 100)
        for each in chain.listings()
    }
