"""The verbs that read reference data and books."""

from beryl.model import messages as m
from beryl.vocabulary.action import Action
from beryl.vocabulary.market_views import book_of
from beryl.vocabulary.records import Book, OptionClass, Series
from beryl.vocabulary.terms import Instrument, instrument, short, whole
from beryl.vocabulary.views import class_of, series_of


def classes() -> Action[list[OptionClass]]:
    """Every listed class."""
    return Action([m.ClassesQuery()], lambda lists: [class_of(each) for each in lists[0].classes])


def series(underlying: str = "") -> Action[list[Series]]:
    """The series that have not expired, of one class or of all."""
    query = m.SeriesQuery(short(underlying, "underlying").upper())
    return Action([query], lambda lists: [series_of(each) for each in lists[0].series])


def book(symbol: Instrument, depth: int = 10) -> Action[Book]:
    """A series' or strategy's state, best price levels, last sale, NBBO and running auction."""
    query = m.BookQuery(instrument(symbol), whole(depth, "depth"))
    return Action([query], lambda views: book_of(views[0]))
