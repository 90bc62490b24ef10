"""The dialect's codes for the model's values."""

from typing import Final

from beryl.model import enums as e

SIDES: Final = {"1": e.SIDE_BUY, "2": e.SIDE_SELL, "5": e.SIDE_SELL, "6": e.SIDE_SELL}
MARKINGS: Final = {"5": e.MARKING_SHORT, "6": e.MARKING_SHORT_EXEMPT}
TIMES_IN_FORCE: Final = {
    "0": e.TIME_IN_FORCE_DAY,
    "1": e.TIME_IN_FORCE_GTC,
    "2": e.TIME_IN_FORCE_OPG,
    "3": e.TIME_IN_FORCE_IOC,
    "4": e.TIME_IN_FORCE_FOK,
    "9": e.TIME_IN_FORCE_AOC,
    "A": e.TIME_IN_FORCE_SAO,
}
ORIGINS: Final = {
    "0": e.ORIGIN_CUSTOMER,
    "1": e.ORIGIN_FIRM,
    "2": e.ORIGIN_BROKER_DEALER,
    "4": e.ORIGIN_MARKET_MAKER,
    "5": e.ORIGIN_AWAY_MARKET_MAKER,
    "8": e.ORIGIN_PRO_CUSTOMER,
}
CROSSES: Final = {
    "2": e.CROSS_KIND_PRIME,
    "3": e.CROSS_KIND_SOLICITATION,
    "4": e.CROSS_KIND_CUSTOMER,
    "6": e.CROSS_KIND_QCC,
}
# OrdStatus, for an order that is not open.
ENDINGS: Final = {
    e.ORDER_STATUS_FILLED: "2",
    e.ORDER_STATUS_CANCELLED: "4",
    e.ORDER_STATUS_REPLACED: "5",
    e.ORDER_STATUS_EXPIRED: "C",
}
# OrdRejReason, where it is not zero.
REJECTIONS: Final = {
    e.REASON_UNKNOWN_SERIES: "1",
    e.REASON_BAD_STRATEGY: "1",
    e.REASON_NOT_OPEN: "2",
    e.REASON_ORDER_SIZE: "3",
    e.REASON_OPEN_ORDERS: "3",
    e.REASON_OPEN_CONTRACTS: "3",
    e.REASON_RPM: "3",
    e.REASON_NO_AUCTION: "4",
    e.REASON_UNKNOWN_ORDER: "5",
    e.REASON_DUPLICATE_ID: "6",
}
