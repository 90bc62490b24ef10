"""Beryl's FIX dialect: its fields, its messages, and the two as a QuickFIX data dictionary."""

import functools
from collections.abc import Iterator
from xml.etree import ElementTree

from beryl.fix.dictionary import Dictionary, FieldType, Layout

ADMINISTRATIVE = frozenset("012345A")

_STATUSES = (
    "0=NEW 1=PARTIALLY_FILLED 2=FILLED 4=CANCELED 5=REPLACED 6=PENDING_CANCEL 8=REJECTED C=EXPIRED"
)
_SIDES = "1=BUY 2=SELL 5=SELL_SHORT 6=SELL_SHORT_EXEMPT"
# Each is the tag, the name, the type, and any values. A line that is indented carries on.
_FIELDS = f"""
1 Account STRING
6 AvgPx PRICE
7 BeginSeqNo INT
8 BeginString STRING
9 BodyLength INT
10 CheckSum STRING
11 ClOrdID STRING
14 CumQty QTY
15 Currency CURRENCY USD=US_DOLLAR
16 EndSeqNo INT
17 ExecID STRING
18 ExecInst MULTIPLEVALUESTRING 6=POST_ONLY f=INTERMARKET_SWEEP o=CANCEL_ON_DISCONNECT
    X=LAST_PRIORITY
19 ExecRefID STRING
20 ExecTransType CHAR 0=NEW 1=CANCEL 2=CORRECT 3=STATUS
21 HandlInst CHAR
30 LastMkt EXCHANGE
31 LastPx PRICE
32 LastShares QTY
34 MsgSeqNum INT
35 MsgType STRING
36 NewSeqNo INT
37 OrderID STRING
38 OrderQty QTY
39 OrdStatus CHAR {_STATUSES}
40 OrdType CHAR 1=MARKET 2=LIMIT
41 OrigClOrdID STRING
43 PossDupFlag BOOLEAN
44 Price PRICE
45 RefSeqNum INT
47 Rule80A CHAR
49 SenderCompID STRING
50 SenderSubID STRING
52 SendingTime UTCTIMESTAMP
54 Side CHAR {_SIDES}
55 Symbol STRING
56 TargetCompID STRING
57 TargetSubID STRING
58 Text STRING
59 TimeInForce CHAR 0=DAY 1=GOOD_TILL_CANCEL 2=AT_THE_OPENING 3=IMMEDIATE_OR_CANCEL 4=FILL_OR_KILL
    9=AUCTION_OR_CANCEL A=SETTLEMENT_AUCTION_ONLY
60 TransactTime UTCTIMESTAMP
76 ExecBroker STRING
77 OpenClose CHAR O=OPEN C=CLOSE
89 Signature DATA
90 SecureDataLen LENGTH
91 SecureData DATA
93 SignatureLength LENGTH
95 RawDataLength LENGTH
96 RawData DATA
97 PossResend BOOLEAN
98 EncryptMethod INT 0=NONE
100 ExDestination EXCHANGE
102 CxlRejReason INT 0=TOO_LATE 1=UNKNOWN_ORDER 2=SEE_TEXT 3=ALREADY_PENDING
103 OrdRejReason INT 0=SEE_TEXT 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 4=TOO_LATE
    5=UNKNOWN_ORDER 6=DUPLICATE
108 HeartBtInt INT
109 ClientID STRING
112 TestReqID STRING
115 OnBehalfOfCompID STRING
116 OnBehalfOfSubID STRING
117 QuoteID STRING
122 OrigSendingTime UTCTIMESTAMP
123 GapFillFlag BOOLEAN
128 DeliverToCompID STRING
129 DeliverToSubID STRING
132 BidPx PRICE
133 OfferPx PRICE
134 BidSize QTY
135 OfferSize QTY
141 ResetSeqNumFlag BOOLEAN
142 SenderLocationID STRING
143 TargetLocationID STRING
144 OnBehalfOfLocationID STRING
145 DeliverToLocationID STRING
150 ExecType CHAR {_STATUSES}
151 LeavesQty QTY
167 SecurityType STRING OPT=OPTION MLEG=MULTILEG CS=COMMON_STOCK
200 MaturityMonthYear MONTHYEAR
201 PutOrCall INT 0=PUT 1=CALL
202 StrikePrice PRICE
203 CoveredOrUncovered INT
204 CustomerOrFirm INT 0=PRIORITY_CUSTOMER 1=FIRM 2=BROKER_DEALER 4=MARKET_MAKER
    5=AWAY_MARKET_MAKER 8=NON_PRIORITY_CUSTOMER
205 MaturityDay DAYOFMONTH
207 SecurityExchange EXCHANGE
212 XmlDataLen LENGTH
213 XmlData DATA
295 NoQuoteEntries INT
296 NoQuoteSets INT
297 QuoteAckStatus INT 0=ACCEPTED 1=CANCELED 5=REJECTED
299 QuoteEntryID STRING
301 QuoteResponseLevel INT
302 QuoteSetID STRING
304 TotQuoteEntries INT
311 UnderlyingSymbol STRING
347 MessageEncoding STRING
354 EncodedTextLen LENGTH
355 EncodedText DATA
369 LastMsgSeqNumProcessed INT
370 OnBehalfOfSendingTime UTCTIMESTAMP
371 RefTagID INT
372 RefMsgType STRING
373 SessionRejectReason INT
379 BusinessRejectRefID STRING
380 BusinessRejectReason INT 0=OTHER 3=UNSUPPORTED_MESSAGE_TYPE 4=APPLICATION_NOT_AVAILABLE
383 MaxMessageSize INT
384 NoMsgTypes INT
385 MsgDirection CHAR S=SEND R=RECEIVE
434 CxlRejResponseTo CHAR 1=CANCEL 2=REPLACE
439 ClearingFirm STRING
440 ClearingAccount STRING
442 MultiLegReportingType CHAR 2=LEG 3=STRATEGY
533 TotalAffectedOrders INT
541 MaturityDate LOCALMKTDATE
548 CrossID STRING
549 CrossType INT 2=PRIME 3=SOLICITATION 4=CUSTOMER_TO_CUSTOMER 6=QUALIFIED_CONTINGENT
550 CrossPrioritization INT
552 NoSides INT
553 Username STRING
554 Password STRING
555 NoLegs INT
564 LegPositionEffect CHAR O=OPEN C=CLOSE
600 LegSymbol STRING
608 LegCFICode STRING
611 LegMaturityDate LOCALMKTDATE
612 LegStrikePrice PRICE
623 LegRatioQty QTY
624 LegSide CHAR {_SIDES}
654 LegRefID STRING
1003 TradeID STRING
1090 MaxPriceLevels INT
9001 CancelOnDisconnect BOOLEAN
9018 ComplexInst MULTIPLEVALUESTRING A=AUCTION_ON_ARRIVAL P=AWAY_PRICE_PROTECTION
9040 AutoMatch INT 1=MARKET 2=LIMIT
9044 AutoMatchLimit PRICE
9100 RequestType INT 31=ALL 32=GTC 33=DAY 34=ALL_IN_CLASS 35=GTC_IN_CLASS 36=DAY_IN_CLASS 37=FIRM
    40=CANCEL_QUOTES 41=REENTER 42=RESET_SINGLE_SIDE
9210 Reason STRING
9211 Subject STRING
9212 EntryReason STRING
9385 AuctionID INT
9730 LiquidityIndicator CHAR M=MAKER T=TAKER
9732 Attributable BOOLEAN
"""

# A star marks a required field. Brackets hold the group that the field before them counts.
_HEADER = (
    "8* 9* 35* 34* 49* 52* 56* 50 57 142 143 115 116 144 128 129 145 43 97 122 369 "
    "90 91 212 213 347 370"
)
_TYPES_OF_FIX_42 = "6789BCDEFGHJKLMNPQRSTVWXYZabcdefghijklm"
_TEXT = "58 354 355"
_SERIES = "167 200 205 541 201 202 207"
_PARTY = "1 439 440 204 77 203 47 109"
_ANY_ORDER = f"21 15 100 18 60 {_TEXT}"
_TERMS = f"38* 40* 44 59 76 1090 9385 9732 {_PARTY} {_ANY_ORDER}"
_LEGS = "[ 600* 608* 611 612 623* 624* 654 564 ]"
_CROSS = f"548* 549* 550 552* [ 54* 11* 38* {_PARTY} ] 40 44* 59 9040 9044 {_ANY_ORDER}"
_MESSAGES = {
    "0 Heartbeat": "112",
    "1 TestRequest": "112*",
    "2 ResendRequest": "7* 16*",
    "3 Reject": f"45* 371 372 373 {_TEXT}",
    "4 SequenceReset": "123 36*",
    "5 Logout": _TEXT,
    "A Logon": "98* 108* 95 96 141 383 384 [ 372 385 ] 553 554 9001",
    "D NewOrderSingle": f"11* 55* {_SERIES} 54* {_TERMS}",
    "AB NewOrderMultileg": f"11* 55 167 54 555* {_LEGS} 9018 {_TERMS}",
    "s NewOrderCross": f"55* {_SERIES} {_CROSS}",
    "As NewOrderCrossMultileg": f"55 167 555* {_LEGS} {_CROSS}",
    "F OrderCancelRequest": f"11* 41 37 9100 55 {_SERIES} 54 38 1 76 109 60 {_TEXT}",
    "G OrderCancelReplaceRequest": f"11* 41* 37 55* {_SERIES} 54* {_TERMS}",
    "AC MultilegOrderCancelReplace": f"11* 41* 37 55 167 54 555 {_LEGS} 9018 {_TERMS}",
    "H OrderStatusRequest": f"11* 37 55 {_SERIES} 54 1 76 109",
    "i MassQuote": (
        f"117* 301 18 296* [ 302* 311 304 295* [ 299* 55* {_SERIES} 132 133 134 135 60 ] ]"
    ),
    "8 ExecutionReport": (
        "37* 11 41 17* 20* 19 150* 39* 103 55* 167 200 205 201 202 54* 38 40 44 59 204 77 1 439 "
        f"440 548 32 31 30 1003 9730 151* 14* 6* 60 442 654 9210 58 555 {_LEGS}"
    ),
    "9 OrderCancelReject": "37* 11* 41* 39* 434* 102 60 9210 58",
    "j BusinessMessageReject": f"45 372* 379 380* {_TEXT}",
    "b QuoteAcknowledgement": (
        "117 297* 60 9210 58 296 [ 302* 295* [ 299* 55 167 200 205 201 202 54 9212 ] ]"
    ),
    "CB UserNotification": "9210* 9211 11 533 311 55 167 200 205 201 202 54 60 58",
}


@functools.cache
def dialect() -> Dictionary:
    dictionary = Dictionary()
    for line in _FIELDS.replace("\n    ", " ").strip().splitlines():
        tag, name, type, *pairs = line.split()
        values = {pair[: pair.index("=")]: pair.partition("=")[2] for pair in pairs}
        dictionary.fields[int(tag)] = FieldType(int(tag), name, type, values)
    dictionary.header = _layout("", iter(_HEADER.split()))
    dictionary.trailer = _layout("", iter(["93", "89", "10*"]))
    for title, words in _MESSAGES.items():
        type, name = title.split()
        dictionary.messages[type] = _layout(name, iter(words.split()))
    dictionary.unsupported = set(_TYPES_OF_FIX_42) - set(dictionary.messages)
    return dictionary


def as_xml(dictionary: Dictionary) -> str:
    """In the form that QuickFIX and its ports load."""
    add = ElementTree.SubElement
    root = ElementTree.Element("fix", type="FIX", major="4", minor="2", servicepack="0")
    _describe(dictionary, dictionary.header, add(root, "header"))
    messages = add(root, "messages")
    for type, layout in dictionary.messages.items():
        kind = "admin" if type in ADMINISTRATIVE else "app"
        message = add(messages, "message", name=layout.name, msgtype=type, msgcat=kind)
        _describe(dictionary, layout, message)
    _describe(dictionary, dictionary.trailer, add(root, "trailer"))
    add(root, "components")
    fields = add(root, "fields")
    for each in dictionary.fields.values():
        field = add(fields, "field", number=str(each.tag), name=each.name, type=each.type)
        for value, meaning in each.values.items():
            add(field, "value", enum=value, description=meaning)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode")


def _layout(name: str, words: Iterator[str]) -> Layout:
    layout, tag = Layout(name), 0
    for word in words:
        if word == "]":
            break
        if word == "[":
            layout.members[tag] = _layout("", words)
        else:
            tag = int(word.rstrip("*"))
            layout.add(tag, word.endswith("*"))
    return layout


def _describe(dictionary: Dictionary, layout: Layout, parent: ElementTree.Element) -> None:
    for tag, group in layout.members.items():
        name, required = dictionary.fields[tag].name, "Y" if tag in layout.required else "N"
        kind = "field" if group is None else "group"
        element = ElementTree.SubElement(parent, kind, name=name, required=required)
        if group is not None:
            _describe(dictionary, group, element)
