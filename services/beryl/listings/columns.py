"""Finds out from a header what each column means."""

import re
from dataclasses import dataclass, field

from beryl.model.enums import RIGHT_CALL, RIGHT_PUT

EITHER = 0

# Headings as `_words` reduces them, the most telling first.
_HEADINGS = {
    "underlying": "underlying underlyingsymbol underlyingticker undsymbol actsymbol basesymbol "
    "stocksymbol underlier ticker tickersymbol symbol stock sym",
    "root": "root rootsymbol optionroot tradingclass optionsymbol",
    "expiry": "expiration expirationdate expiry expirydate expiredate expirdate expdate exdate exp "
    "expires expire maturity maturitydate lasttradedateorcontractmonth optionexpiration",
    "strike": "strike strikeprice strikepx strikes exerciseprice k",
    "right": "optiontype contracttype callput putcall callorput putorcall cpflag cp pc right "
    "optionright opttype type putcallindicator kind side",
    "bid": "bid bidprice bestbid bidpx bideod bid1545 closebid bidpx00",
    "ask": "ask askprice bestask askpx offer bestoffer offerprice askeod ask1545 closeask askpx00",
    "date": "quotedate datadate tradedate asofdate asof date quotedatetime snapshotdate tdate "
    "tsrecv",
}
_MEANINGS = {
    heading: (meaning, rank)
    for meaning, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split())
}
_SIDES = {"c": RIGHT_CALL, "call": RIGHT_CALL, "calls": RIGHT_CALL}
_SIDES |= {"p": RIGHT_PUT, "put": RIGHT_PUT, "puts": RIGHT_PUT}
_SYMBOL_HEADING = re.compile(r"symbol|contract|option|osi|occ|ticker|calls|puts")


@dataclass
class Columns:
    """Bids and asks are keyed by right where calls and puts share a row, or else by EITHER."""

    single: dict[str, int] = field(default_factory=dict)
    bids: dict[int, int] = field(default_factory=dict)
    asks: dict[int, int] = field(default_factory=dict)
    symbols: list[int] = field(default_factory=list)

    @property
    def side_by_side(self) -> bool:
        return any(right != EITHER for right in (*self.bids, *self.asks))


def header_score(row: list[str]) -> int:
    """How many different things the cells name. Data and titles seldom name more than one."""
    meanings = {_meaning(cell)[0] for cell in row} - {""}
    names_symbol = any(_SYMBOL_HEADING.search(cell.lower()) and len(cell) < 24 for cell in row)
    if not meanings & {"strike", "expiry"} and not names_symbol:
        return 0
    return len(meanings) + names_symbol


def find_columns(header: list[str], above: str, symbols: list[int]) -> Columns:
    """`above` is the line over the header. `symbols` are the columns that hold option symbols."""
    columns = Columns(symbols=symbols)
    found: dict[tuple[str, int], list[tuple[int, int]]] = {}
    for index, cell in enumerate(header):
        meaning, rank, right = _meaning(cell)
        if meaning and index not in symbols:
            found.setdefault((meaning, right), []).append((rank, index))
    for (meaning, right), candidates in found.items():
        best = [index for rank, index in candidates if rank == min(candidates)[0]]
        if meaning not in ("bid", "ask"):
            columns.single.setdefault(meaning, best[0])
            continue
        prices = columns.bids if meaning == "bid" else columns.asks
        if right == EITHER and len(best) == 2:
            prices.update(zip(_order_of_sides(header, above), best, strict=True))
        else:
            prices[right] = best[0]
    return columns


def _order_of_sides(header: list[str], above: str) -> tuple[int, int]:
    """Calls stand on the left, unless the headings or a banner over them say otherwise."""
    named = [_SIDES[word] for cell in header for word in _words(cell) if word in _SIDES]
    if not named and re.fullmatch(r"\W*puts?\W+calls?\W*", above, re.IGNORECASE):
        named = [RIGHT_PUT]
    return (RIGHT_PUT, RIGHT_CALL) if named[:1] == [RIGHT_PUT] else (RIGHT_CALL, RIGHT_PUT)


def _meaning(cell: str) -> tuple[str, int, int]:
    """What a heading names, how tellingly, and for which right."""
    words = _words(cell)
    if "".join(words) in _MEANINGS:
        return *_MEANINGS["".join(words)], EITHER
    for side, rest in ((words[:1], words[1:]), (words[-1:], words[:-1])):
        if side and side[0] in _SIDES and "".join(rest) in _MEANINGS:
            return *_MEANINGS["".join(rest)], _SIDES[side[0]]
    joined = re.fullmatch(r"(call|put|c|p)((?:bid|ask)(?:px|price)?)", "".join(words))
    if joined:
        return *_MEANINGS[joined[2]], _SIDES[joined[1]]
    # Flattened JSON has paths for headings, such as last_quote.bid. The stock has a bid too.
    if path := re.fullmatch(r"([a-z][\w.]{1,60})\.([a-z]\w{0,40})", cell):
        meaning, rank, right = _meaning(path[2])
        if meaning == "underlying" or "underlying" not in path[1].lower():
            return meaning, rank + len(_MEANINGS), right
    return "", 0, EITHER


def _words(cell: str) -> list[str]:
    """Without units in brackets, or the ".1" that pandas adds to a repeated heading."""
    plain = re.sub(r"(?<=.)\(.*\)|\.1$", "", cell[:80])
    return re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())
