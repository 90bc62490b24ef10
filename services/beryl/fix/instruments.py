"""Series, strategies and amounts as FIX fields, and back."""

from typing import Final

from beryl.fix.codes import SIDES
from beryl.fix.dictionary import Fields
from beryl.fix.formats import SOH, field, natural
from beryl.model import enums as e
from beryl.model.dates import to_date
from beryl.model.errors import InputError
from beryl.model.limits import MAX_LEGS
from beryl.model.messages import Details, Leg, LegDetails, Series
from beryl.model.prices import DOLLAR, format_price, parse_price
from beryl.model.strategies import SHARES_PER_LOT, is_stock, is_strategy, legs_of
from beryl.model.symbols import canonical, make_symbol, parse_symbol

_KEPT: Final = 200_000
_LONGEST_TEXT: Final = 32
_prices: Final[dict[str, int]] = {}
_symbols: Final[dict[str, str]] = {}
_texts: Final[dict[str, str]] = {}


class Refusal(Exception):
    """The gateway's own grounds for rejecting a request."""

    def __init__(self, reason: int, text: str) -> None:
        super().__init__(text)
        self.reason = reason


def price_in(fields: Fields, tag: int) -> int:
    text = fields.get(tag)
    price = _prices.get(text)
    if price is None:
        if not 0 < len(text) <= _LONGEST_TEXT:
            raise Refusal(e.REASON_BAD_PRICE, f"the price in tag {tag} is missing, or far too long")
        if len(_prices) >= _KEPT:
            _prices.clear()
        try:
            price = parse_price(text)
        except InputError as error:
            raise Refusal(e.REASON_BAD_PRICE, str(error)) from None
        _prices[text] = price
    return price


def size_in(fields: Fields, tag: int) -> int:
    size: int = natural(fields.get(tag))
    if size < 0:
        whole, _, fraction = fields.get(tag).partition(".")
        size = -1 if fraction.strip("0") else natural(whole)
    if size < 0:
        raise Refusal(e.REASON_BAD_SIZE, f"the quantity in tag {tag} is not a whole number")
    return size


def has_series(fields: Fields) -> bool:
    return bool(fields.get(202)) or _series(canonical(fields.get(55)[:_LONGEST_TEXT])) is not None


def series_in(fields: Fields) -> str:
    """With no strike, Symbol is taken to be a whole OCC symbol."""
    root, day = fields.get(55)[:_LONGEST_TEXT], fields.get(205)
    strike, right = fields.get(202), fields.get(201)
    if not (strike or right):
        return canonical(root).lstrip("+-")
    expiry = fields.get(541) or fields.get(200) + (day.zfill(2) if day else "")
    key = f"{root}{SOH}{expiry}{SOH}{right}{SOH}{strike}"
    symbol = _symbols.get(key)
    if symbol is None:
        if not (right and strike and len(expiry) == 8):
            needed = "200 and 205 (expiry), 201 (put or call) and 202 (strike)"
            raise Refusal(e.REASON_UNKNOWN_SERIES, f"a series needs the tags {needed}")
        if len(_symbols) >= _KEPT:
            _symbols.clear()
        symbol = _symbols[key] = _symbol(root, expiry, right == "1", price_in(fields, 202))
    return symbol


def legs_in(fields: Fields) -> tuple[list[Leg], list[LegDetails]]:
    legs: list[Leg] = []
    details: list[LegDetails] = []
    for each in fields.group(555)[: MAX_LEGS + 1]:
        code, ratio = each.get(608).upper(), size_in(each, 623)
        symbol = canonical(each.get(600)[:_LONGEST_TEXT])
        if code.startswith(("OC", "OP")):
            symbol = _symbol(each.get(600), each.get(611), code[1] == "C", price_in(each, 612))
        elif not code.startswith("E"):
            fault = "LegCFICode (608) starts with OC for a call, OP for a put or E for stock"
            raise Refusal(e.REASON_BAD_STRATEGY, fault)
        elif ratio % SHARES_PER_LOT != 0:
            fault = f"a stock leg's ratio counts shares, in lots of {SHARES_PER_LOT}"
            raise Refusal(e.REASON_BAD_STRATEGY, fault)
        else:
            ratio //= SHARES_PER_LOT
        legs.append(Leg(ratio if SIDES[each.get(624)] == e.SIDE_BUY else -ratio, symbol))
        details.append(LegDetails(symbol, each.get(654), (each.get(564) or fields.get(77)) == "C"))
    return legs, details


def instrument_fields(symbol: str) -> str:
    """Symbol and what goes with it. Text that names no series, as stock does, stands alone."""
    text = _texts.get(symbol)
    if text is None:
        if len(_texts) >= _KEPT:
            _texts.clear()
        text = _texts[symbol] = _instrument_fields(symbol)
    return text


def leg_fields(strategy: str, details: Details | None) -> str:
    """The group of legs, or nothing if the text is no strategy."""
    known = {each.symbol: each for each in ([] if details is None else details.legs)}
    parts: list[str] = []
    for leg in _legs(strategy):
        series, own, ratio = _series(leg.symbol), known.get(leg.symbol), abs(leg.ratio)
        if series is None:
            text = f"{field(600, leg.symbol or '?')}608=ES{SOH}623={ratio * SHARES_PER_LOT}{SOH}"
        else:
            code, strike = "OC" if series.right == e.RIGHT_CALL else "OP", _plain(series.strike)
            text = f"600={series.root}{SOH}608={code}{SOH}611={series.expiry}{SOH}612={strike}{SOH}"
            text += f"623={ratio}{SOH}"
        text += f"624={1 if leg.ratio > 0 else 2}{SOH}"
        if own is not None:
            text += f"{field(654, own.id)}564={'C' if own.closing else 'O'}{SOH}"
        parts.append(text)
    return f"555={len(parts)}{SOH}{''.join(parts)}" if parts else ""


def _symbol(root: str, expiry: str, is_call: bool, strike: int) -> str:
    try:
        if len(expiry) != 8 or natural(expiry) < 0:
            raise InputError(f'expiry "{expiry[:20]}" is not YYYYMMDD')
        to_date(int(expiry))
        right = e.RIGHT_CALL if is_call else e.RIGHT_PUT
        return make_symbol(canonical(root[:_LONGEST_TEXT]), int(expiry), right, strike)
    except InputError as error:
        raise Refusal(e.REASON_UNKNOWN_SERIES, str(error)) from None


def _instrument_fields(symbol: str) -> str:
    legs = _legs(symbol)
    series = _series(legs[0].symbol if legs else symbol)
    if series is None:
        return field(55, "" if legs else symbol) or f"55=N/A{SOH}"
    if legs:
        return f"55={series.root}{SOH}167=MLEG{SOH}"
    month, day = divmod(series.expiry, 100)
    right, strike = 1 if series.right == e.RIGHT_CALL else 0, _plain(series.strike)
    expiry = f"200={month}{SOH}205={str(day).zfill(2)}{SOH}"
    return f"55={series.root}{SOH}167=OPT{SOH}{expiry}201={right}{SOH}202={strike}{SOH}"


def _legs(symbol: str) -> list[Leg]:
    try:
        return legs_of(symbol) if is_strategy(symbol) else []
    except InputError:
        return []


def _series(symbol: str) -> Series | None:
    try:
        return None if is_stock(Leg(1, symbol)) else parse_symbol(symbol)
    except InputError:
        return None


def _plain(strike: int) -> str:
    return str(strike // DOLLAR) if strike % DOLLAR == 0 else format_price(strike).rstrip("0")
