"""Turns a member's FIX messages into the exchange's requests.

What an answer must repeat travels in the request's `reference`, so that any gateway can write it.
"""

import contextlib
from collections.abc import Callable
from typing import Final

from beryl.fix.codes import CROSSES, MARKINGS, ORIGINS, SIDES, TIMES_IN_FORCE
from beryl.fix.dictionary import Fields
from beryl.fix.formats import SOH, natural
from beryl.fix.instruments import Refusal, has_series, legs_in, price_in, series_in, size_in
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.ids import ID_RULE, is_valid_id
from beryl.model.limits import MAX_BULK_SIDES, MAX_CONTRAS
from beryl.model.strategies import is_stock, text_of

MAX_ENTRY_ID_LENGTH: Final = 32

_DAY_OR_GTC: Final = [0, e.TIME_IN_FORCE_GTC, e.TIME_IN_FORCE_DAY]


def request_in(message: Fields, class_of: Callable[[str], str]) -> m.Request:
    """Raises Refusal. `class_of` gives the class of a root."""
    type = message.get(35)
    if type in ("D", "AB"):
        return _order(message, type == "AB")
    if type == "F":
        return _control(message, class_of) if message.get(9100) else _cancel(message)
    if type in ("G", "AC"):
        return _replace(message, type == "AC")
    if type in ("s", "As"):
        return _cross(message, type == "As")
    return _quotes(message)


def outline_of(message: Fields) -> m.Request:
    """Enough of a request that has been refused to make its rejection."""
    type, id, sides = message.get(35), message.get(11), message.group(552)
    symbol, side = message.get(55).lstrip("+- ")[:32], SIDES.get(message.get(54), e.SIDE_BUY)
    with contextlib.suppress(Refusal):
        symbol = series_in(message)
    if type == "F":
        return m.CancelOrder(0, message.get(41), reference=id)
    if type in ("G", "AC"):
        return m.ReplaceOrder(0, message.get(41), "", id)
    if not sides:
        order = m.NewOrder(0, id or message.get(548), symbol, side, _size_or_zero(message))
        order.closing, order.details = message.get(77) == "C", _details(message)
        return order
    terms = sides[0].get(11), symbol, SIDES[sides[0].get(54)], _size_or_zero(sides[0])
    return m.Cross(
        0, *terms, details=m.Details(cross_id=message.get(548)), reference=_contras(sides)
    )


def _order(message: Fields, is_multileg: bool) -> m.NewOrder:
    order = m.NewOrder(0, message.get(11), "", SIDES.get(message.get(54), e.SIDE_BUY))
    order.size, order.closing = size_in(message, 38), message.get(77) == "C"
    if message.get(40) == "1":
        order.type = e.ORDER_TYPE_MARKET
    else:
        order.price = price_in(message, 44)
    order.time_in_force = TIMES_IN_FORCE.get(message.get(59), 0)
    order.origin, order.details = ORIGINS.get(message.get(204), 0), _details(message)
    order.attributable = message.get(9732) == "Y"
    if instructions := message.get(18):
        _allow(instructions, "6fo")
        order.post_only, order.iso = "6" in instructions, "f" in instructions
        order.cancel_on_disconnect = "o" in instructions
    if broker := message.get(76):
        order.dnr, order.post_only = broker == "DNR", order.post_only or broker == "PO"
        order.directed_to = "" if broker in ("DNR", "PO") else broker
    if message.get(1090):
        order.mvp = natural(message.get(1090))
    if message.get(9385):
        order.auction_id = natural(message.get(9385))
    if is_multileg:
        _add_legs(message, order)
    else:
        order.symbol = series_in(message)
    return order


def _add_legs(message: Fields, order: m.NewOrder) -> None:
    legs, own = legs_in(message)
    order.symbol, order.marking = text_of(legs) or "+", _marking(message)
    order.closing, order.details = _are_closing(legs, own), order.details or m.Details()
    order.details.legs = own
    order.aoa, order.app = "A" in message.get(9018), "P" in message.get(9018)


def _cancel(message: Fields) -> m.CancelOrder:
    if not message.get(41):
        raise Refusal(e.REASON_BAD_ID, "a cancel needs OrigClOrdID (41), or RequestType (9100)")
    symbol = series_in(message) if has_series(message) else ""
    return m.CancelOrder(0, message.get(41), symbol, reference=_id(message, 11))


def _replace(message: Fields, is_multileg: bool) -> m.ReplaceOrder:
    if message.get(40) != "2":
        raise Refusal(e.REASON_BAD_INSTRUCTION, "a replace needs a limit price")
    symbol = text_of(legs_in(message)[0]) if is_multileg else series_in(message)
    replace = m.ReplaceOrder(0, message.get(41), symbol, message.get(11), size_in(message, 38))
    replace.price, replace.time_in_force = (
        price_in(message, 44),
        TIMES_IN_FORCE.get(message.get(59), 0),
    )
    replace.side = SIDES.get(message.get(54), e.SIDE_BUY) if symbol else 0
    return replace


def _cross(message: Fields, is_multileg: bool) -> m.Cross:
    sides = message.group(552)
    if not 2 <= len(sides) <= MAX_CONTRAS + 1:
        fault = f"a cross has the agency side, and then 1 to {MAX_CONTRAS} contra sides"
        raise Refusal(e.REASON_BAD_INSTRUCTION, fault)
    side = SIDES[sides[0].get(54)]
    if any(SIDES[each.get(54)] == side for each in sides[1:]) or message.get(40) == "1":
        raise Refusal(e.REASON_BAD_INSTRUCTION, "a cross has a limit, and two opposite sides")
    _allow(message.get(18), "X")
    legs, own = legs_in(message)
    agency, *contras = [_party(each, message.get(548), legs, own) for each in sides]
    symbol = (text_of(legs) or "+") if is_multileg else series_in(message)
    cross = m.Cross(0, agency.id, symbol, side, agency.size, price_in(message, 44))
    cross.kind, cross.origin, cross.contras = CROSSES[message.get(549)], agency.origin, contras
    cross.closing, cross.details, cross.reference = agency.closing, agency.details, _contras(sides)
    cross.auto_match, cross.last_priority = bool(message.get(9040)), "X" in message.get(18)
    if message.get(9040) == "2":
        cross.auto_match_limit = price_in(message, 9044)
    cross.marking = _marking(message) if is_multileg else 0
    return cross


def _party(side: Fields, cross_id: str, legs: list[m.Leg], own: list[m.LegDetails]) -> m.Contra:
    """A side's OpenClose goes for all its legs, if it has one."""
    details, is_closing = _details(side) or m.Details(), side.get(77) == "C"
    details.cross_id, details.legs = cross_id, own
    if side.get(77):
        details.legs = [m.LegDetails(each.symbol, each.id, is_closing) for each in own]
    elif legs:
        is_closing = _are_closing(legs, own)
    origin = ORIGINS.get(side.get(204), 0)
    return m.Contra(side.get(11), size_in(side, 38), origin, is_closing, details)


def _quotes(message: Fields) -> m.Quotes:
    """The reference is QuoteID, QuoteSetID, and for each entry its sides and QuoteEntryID."""
    sets, bulk = message.group(296), m.Quotes(post_only="6" in message.get(18))
    if len(sets) != 1:
        raise Refusal(e.REASON_BAD_INSTRUCTION, "a mass quote has one quote set")
    _allow(message.get(18), "6")
    names = [_id(message, 117), _id(sets[0], 302)]
    for entry in sets[0].group(295):
        symbol, sides = series_in(entry), 0
        for side, price_tag, size_tag in ((e.SIDE_BUY, 132, 134), (e.SIDE_SELL, 133, 135)):
            if entry.get(price_tag) or entry.get(size_tag):
                sides, size = sides + side, size_in(entry, size_tag)
                bulk.symbols.append(symbol)
                bulk.sides.append(side)
                bulk.sizes.append(size)
                bulk.prices.append(price_in(entry, price_tag) if size else 0)
        if sides == 0 or len(entry.get(299)) > MAX_ENTRY_ID_LENGTH:
            fault = f"an entry has a bid or an offer, and an id of at most {MAX_ENTRY_ID_LENGTH}"
            raise Refusal(e.REASON_BAD_INSTRUCTION, f"{fault} characters")
        names.append(f"{sides}{entry.get(299)}")
    if not 0 < len(bulk.sides) <= MAX_BULK_SIDES:
        raise Refusal(e.REASON_BAD_INSTRUCTION, f"a mass quote has 1 to {MAX_BULK_SIDES} sides")
    bulk.reference = SOH.join(names)
    return bulk


def _control(message: Fields, class_of: Callable[[str], str]) -> m.Control:
    type, root = int(message.get(9100)), message.get(55)
    if type in (34, 35, 36, 42) and not root:
        raise Refusal(e.REASON_BAD_INSTRUCTION, "this request needs Symbol (55)")
    underlying = class_of(root) if root and type in (34, 35, 36, 40, 41) else ""
    instruction: m.Instruction
    if type == 42:
        instruction = m.ResetSsp("", series_in(message), SIDES.get(message.get(54), 0))
    elif type == 41:
        instruction = m.Reenter(underlying)
    elif type == 40:
        instruction = m.MassCancel(underlying, [e.INTEREST_KIND_QUOTE])
    else:
        lasts = _DAY_OR_GTC[(type - 31) % 3]
        instruction = m.MassCancel(underlying, [e.INTEREST_KIND_ORDER], type == 37, False, lasts)
    return m.Control(0, instruction, 0, _id(message, 11))


def _details(fields: Fields) -> m.Details | None:
    account, firm, clearing_account = fields.get(1), fields.get(439), fields.get(440)
    return (
        m.Details(account, firm, clearing_account) if account or firm or clearing_account else None
    )


def _marking(message: Fields) -> int:
    codes = [each.get(624) for each in message.group(555)]
    codes += [each.get(54) for each in [message, *message.group(552)]]
    return next((MARKINGS[each] for each in codes if each in MARKINGS), e.MARKING_LONG)


def _are_closing(legs: list[m.Leg], own: list[m.LegDetails]) -> bool:
    return all(own[index].closing for index in range(len(legs)) if not is_stock(legs[index]))


def _contras(sides: list[Fields]) -> str:
    """The size and the id of each contra side, so that a rejection can answer them too."""
    contras = sides[1 : MAX_CONTRAS + 1]
    return SOH.join([f"{_size_or_zero(each)} {each.get(11)[:64]}" for each in contras])


def _size_or_zero(fields: Fields) -> int:
    return max(int(natural(fields.get(38).partition(".")[0])), 0)


def _allow(instructions: str, allowed: str) -> None:
    for each in instructions.split():
        if each not in allowed:
            raise Refusal(e.REASON_BAD_INSTRUCTION, f"ExecInst {each} is not for this message")


def _id(fields: Fields, tag: int) -> str:
    if not is_valid_id(fields.get(tag)):
        raise Refusal(e.REASON_BAD_ID, f"the id in tag {tag} is not {ID_RULE}")
    return fields.get(tag)
