"""Reads the listings in the rows of one chain file."""

import datetime
import functools
import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from beryl.directory.validation import check_underlying
from beryl.listings import dates, numbers
from beryl.listings.chain import Listing
from beryl.listings.columns import EITHER, Columns, find_columns
from beryl.listings.contracts import contract_in, underlying_of
from beryl.listings.table import Table
from beryl.model.dates import date_number, to_date
from beryl.model.enums import RIGHT_CALL, RIGHT_PUT, RIGHT_WORDS
from beryl.model.errors import InputError, unknown
from beryl.model.limits import MAX_PRICE
from beryl.model.messages import Series
from beryl.model.prices import CENT, DOLLAR
from beryl.model.symbols import make_symbol, parse_symbol, root_of

_RIGHTS = dict.fromkeys(("c", "call", "calls", "ce"), RIGHT_CALL)
_RIGHTS |= dict.fromkeys(("p", "put", "puts", "pe"), RIGHT_PUT)
_SAMPLE = 200
# Headings peculiar to OptionMetrics and ThetaData, which give strikes in thousandths of a dollar.
_THOUSANDTHS_HEADINGS = {"cp_flag", "ms_of_day"}
_HIGHEST_STRIKE = 99_999


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that does not say it itself."""

    underlying: str = ""
    date_order: str = ""
    decimal: str = ""


def hints_of(underlying: str, date_order: str | None, decimal: str | None) -> Hints:
    """From the words of the commands' options."""
    marks = {"point": ".", "comma": ","}
    if date_order not in (None, "mdy", "dmy"):
        raise unknown("date order", str(date_order), ("mdy", "dmy"))
    if decimal is not None and decimal not in marks:
        raise unknown("decimal mark", decimal, marks)
    return Hints(underlying, date_order or "", marks.get(decimal or "", ""))


class RowError(InputError):
    def __init__(self, cause: str, detail: object) -> None:
        super().__init__(str(detail))
        self.cause = cause


class RowReader:
    """Raises InputError at once if the file as a whole cannot be understood."""

    def __init__(self, table: Table, hints: Hints) -> None:
        self.unreadable_prices: list[str] = []
        self._table = table
        self._group: datetime.date | None = None
        above = table.titles[-1] if table.titles else ""
        self.in_thousandths = _in_thousandths(table, find_columns(table.header, above, []))
        self._columns = columns = find_columns(table.header, above, self._symbol_columns())
        self._underlying = hints.underlying or _titled_underlying(table.titles)
        self._check_columns()
        named = ({each.right for each in self._contracts(row)} for _, row in table.rows[:_SAMPLE])
        self._paired = columns.side_by_side or any(len(rights) > 1 for rights in named)
        amounts = [*columns.bids.values(), *columns.asks.values(), columns.single.get("strike")]
        cells = (cell for index in amounts for cell in self._distinct(index))
        self._mark = hints.decimal or numbers.decimal_mark(cells, table.separator)
        self._order = hints.date_order or self._date_order()
        self._date = functools.cache(dates.parse_date)

    @property
    def has_prices(self) -> bool:
        return bool(self._columns.bids or self._columns.asks)

    def starts_group(self, row: list[str]) -> bool:
        """Whether the row is a date that heads the rows of one expiry, which it then dates."""
        filled = [cell for cell in row if cell]
        if not 0 < len(filled) <= 2 or "expiry" not in self._columns.single:
            return False
        day = dates.spelled_date(", ".join(filled))
        self._group = day or self._group
        return day is not None

    def title_date(self) -> datetime.date | None:
        for title in self._table.titles:
            with suppress(ValueError):
                if day := dates.find_date(title, self._order):
                    return day
        return None

    def quote_date(self, row: list[str]) -> datetime.date | None:
        with suppress(InputError):
            return self._date(self._cell(row, "date"), self._order, "date")
        return None

    def identity(self, row: list[str]) -> tuple[str, ...]:
        """The cells that say which series the row is for."""
        terms = (index for meaning, index in self._columns.single.items() if meaning != "date")
        return tuple(_at(row, index) for index in (*self._columns.symbols, *terms))

    def sides(self, row: list[str]) -> list[int]:
        """The rights that the row has a half for, or EITHER for a row of one series."""
        if not self._paired:
            return [EITHER]
        named = {each.right for each in self._contracts(row)}
        cells = [_at(row, index) for index in self._columns.symbols]
        half_empty = len(named) == 1 and any(map(numbers.is_blank, cells))
        return list(named) if half_empty else [RIGHT_CALL, RIGHT_PUT]

    def listing(self, row: list[str], side: int) -> Listing:
        """Raises RowError if the row lists nothing on that side."""
        if any(row[len(self._table.header) :]):
            detail = f"it has {len(row)} cells, and the header has {len(self._table.header)}"
            raise RowError("too many cells", detail)
        series = next((each for each in self._contracts(row) if side in (EITHER, each.right)), None)
        if series is None:
            series = self._series_from_terms(row, side)
        else:
            self._check_agreement(row, series)
        series.underlying = self._underlying_in(row) or underlying_of(series.root)
        bid, ask = (
            self._price(_at(row, prices.get(side, prices.get(EITHER))))
            for prices in (self._columns.bids, self._columns.asks)
        )
        return Listing(series, bid, ask)

    def _symbol_columns(self) -> list[int]:
        sample = [row for _, row in self._table.rows[:_SAMPLE]]
        return [
            index
            for index in range(len(self._table.header))
            if any(contract_in(_at(row, index), self.in_thousandths) for row in sample)
        ]

    def _check_columns(self) -> None:
        columns = self._columns
        if columns.symbols:
            return
        needed = ("expiry", "strike") if columns.side_by_side else ("expiry", "strike", "right")
        for meaning in needed:
            if meaning not in columns.single:
                what = "call or put" if meaning == "right" else meaning
                raise InputError(f"no column gives the {what}, and none holds option symbols")
        if not self._underlying and not {"underlying", "root"} & columns.single.keys():
            raise InputError("nothing in the file names the underlying; give --underlying")

    def _date_order(self) -> str:
        single = self._columns.single
        others = {*self._distinct(single.get("date")), *self._table.titles}
        rows = (row for _, row in self._table.rows[:_SAMPLE])
        known = {to_date(each.expiry) for row in rows for each in self._contracts(row)}
        return dates.date_order(self._distinct(single.get("expiry")), others, known)

    def _series_from_terms(self, row: list[str], side: int) -> Series:
        columns = self._columns
        if columns.symbols and not {"expiry", "strike"} <= columns.single.keys():
            raise RowError(
                "bad symbol", f'"{_at(row, columns.symbols[0])[:40]}" is no option symbol'
            )
        strike, expiry = self._strike(row), self._expiry(row)
        right = side or _RIGHTS.get(self._cell(row, "right").lower())
        if right is None:
            raise RowError("bad right", f'"{self._cell(row, "right")[:40]}" is not call or put')
        root = root_of(self._cell(row, "root") or self._underlying_in(row))
        if not root:
            raise RowError("bad symbol", "it has no option symbol and names no underlying")
        try:
            return parse_symbol(make_symbol(root, expiry, right, strike))
        except InputError as error:
            raise RowError("no OCC symbol fits", error) from None

    def _check_agreement(self, row: list[str], series: Series) -> None:
        """The symbol rules, but a column that plainly says otherwise means a corrupt row."""
        differs = ""
        with suppress(RowError):
            # Some vendors give the strike in thousandths.
            differs = (
                "strike" if self._strike(row) not in (series.strike, series.strike * 1000) else ""
            )
        with suppress(RowError):
            # Until 2015 a symbol named the Saturday after the last trading day.
            gap = to_date(self._expiry(row)) - to_date(series.expiry)
            differs = "expiry" if abs(gap.days) > 3 else differs
        if _RIGHTS.get(self._cell(row, "right").lower(), series.right) != series.right:
            differs = "right"
        if differs:
            given = f'{differs} "{self._cell(row, differs)}"'
            name = f"the {RIGHT_WORDS[series.right]} {series.symbol}"
            raise RowError("columns disagree", f"{given} does not match {name}")

    def _strike(self, row: list[str]) -> int:
        try:
            exact = numbers.parse_amount(self._cell(row, "strike"), self._mark, "strike") * DOLLAR
        except InputError as error:
            raise RowError("bad strike", error) from None
        return round(exact / 1000 if self.in_thousandths else exact)

    def _expiry(self, row: list[str]) -> int:
        cell = self._cell(row, "expiry")
        if self._group and dates.lacks_year(cell):
            cell = f"{cell} {self._group.year}"
        try:
            return date_number(self._date(cell, self._order, "expiry"))
        except InputError as error:
            raise RowError("bad expiry", error) from None

    def _underlying_in(self, row: list[str]) -> str:
        cell = self._cell(row, "underlying")
        name = (self._underlying if numbers.is_blank(cell) else cell).upper().strip("^$_. ")
        name = name.removesuffix(".X").removeprefix("I:")  # Brokers' marks of an index.
        try:
            return name and check_underlying(underlying_of(name) if name.isalpha() else name)
        except InputError as error:
            raise RowError("bad underlying", error) from None

    def _price(self, cell: str) -> int:
        """To the cent, which removes the noise of prices that were stored as floats."""
        if numbers.is_blank(cell):
            return 0
        try:
            amount = numbers.parse_amount(cell, self._mark, "price")
        except InputError:
            amount = Decimal(-1)
        price = round(amount * 100) * CENT
        if 0 <= price <= MAX_PRICE:
            return price
        self.unreadable_prices.append(cell)
        return 0

    def _contracts(self, row: list[str]) -> list[Series]:
        cells = (_at(row, index) for index in self._columns.symbols)
        return [each for cell in cells if (each := contract_in(cell, self.in_thousandths))]

    def _cell(self, row: list[str], meaning: str) -> str:
        return _at(row, self._columns.single.get(meaning))

    def _distinct(self, index: int | None) -> set[str]:
        return {_at(row, index) for _, row in self._table.rows}


def _at(row: list[str], index: int | None) -> str:
    return row[index] if index is not None and index < len(row) else ""


def _in_thousandths(table: Table, columns: Columns) -> bool:
    """Whether most strikes are too high for dollars, or are round in a layout known for it."""
    cells = {_at(row, columns.single.get("strike")) for _, row in table.rows}
    strikes = [int(found[1]) for c in cells if (found := re.fullmatch(r"(\d{1,9})(\.0+)?", c))]
    known = not _THOUSANDTHS_HEADINGS.isdisjoint(cell.lower() for cell in table.header)
    telling = sum(strike > _HIGHEST_STRIKE or (known and strike % 500 == 0) for strike in strikes)
    return telling * 2 > len(cells)


def _titled_underlying(titles: list[str]) -> str:
    """From "^SPX (Standard & Poors 500 Index)", "Underlying: SPY" or "Option quote for SPY"."""
    lead = r'(?i:(?:underlying|symbol|ticker)"?[:,;\s]+|.{0,40}(?:quotes?|chain|options) for )'
    pattern = rf'"?\^?([A-Z.]{{1,6}}) \(|"?{lead}"?[$^]?([A-Z.]{{1,6}})\b'
    found = next(filter(None, (re.match(pattern, title) for title in titles)), None)
    return (found[1] or found[2]) if found else ""
