"""Vendors' layouts. The samples are made up, and all hold the same call and put."""

import datetime

import pytest

from beryl.listings.reading import read_chains
from tests.listings.samples import markets, read
from tests.support.needs import market_data

CALL, PUT = "XYZ251017C00052500", "XYZ251017P00052500"
EXPECTED = {CALL: ("XYZ", 110, 120), PUT: ("XYZ", 230, 240)}

DATED = {
    "orats": f"""\
ticker,cOpra,pOpra,stkPx,expirDate,strike,cBidPx,cValue,cAskPx,pBidPx,pAskPx,cBidIv,trade_date
XYZ,{CALL},{PUT},51.3,10/17/2025,52.5,1.1,1.15,1.2,2.3,2.4,0.31,9/25/2025
""",
    "orats api": """\
ticker,tradeDate,expirDate,strike,callBidSize,callBidPrice,callAskPrice,putBidPrice,putAskPrice
XYZ,2025-09-25,2025-10-17,52.5,14,1.1,1.2,2.3,2.4
""",
    "optionmetrics": """\
secid,date,symbol,exdate,last_date,cp_flag,strike_price,best_bid,best_offer,ticker
101,20250925,XYZ 251017C52500,20251017,20250924,C,52500,1.1,1.2,XYZ
101,20250925,XYZ 251017P52500,20251017,,P,52500,2.3,2.4,XYZ
""",
    "optionmetrics without symbols": """\
date,exdate,cp_flag,strike_price,best_bid,best_offer,ticker
25SEP2025,17OCT2025,C,52500,1.1,1.2,XYZ
25SEP2025,17OCT2025,P,52500,2.3,2.4,XYZ
""",
    "thetadata": """\
root,expiration,strike,right,ms_of_day,bid_size,bid,ask_size,ask,date
XYZ,20251017,52500,C,57600000,4,1.1,9,1.2,20250925
XYZ,20251017,52500,P,57600000,4,2.3,9,2.4,20250925
""",
    "tradier, whose trade_date is that of the last trade": f"""\
symbol,type,bid,ask,underlying,strike,trade_date,bid_date,expiration_date,option_type,root_symbol
{CALL},option,1.1,1.2,XYZ,52.5,1758830000000,1758830000000,2025-10-17,call,XYZ
{PUT},option,2.3,2.4,XYZ,52.5,1758130000000,1758830000000,2025-10-17,put,XYZ
""",
    "cboe datashop": """\
underlying_symbol,quote_date,root,expiration,strike,option_type,bid_1545,ask_1545,bid_eod,ask_eod
XYZ,2025-09-25,XYZ,2025-10-17,52.500,C,1.00,1.30,1.1000,1.2000
XYZ,2025-09-25,XYZ,2025-10-17,52.500,P,2.00,2.50,2.3000,2.4000
""",
    "cboe before 2019": """\
XYZ (XYZ CORP),51.30,+0.12,
Sep 25 2025 @ 16:15 ET,Bid,51.2,Ask,51.4,Size,1x1,Vol,100,
Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int,
25 Oct 52.50 (XYZ2517J52.5),0,0,1.10,1.20,0,0,25 Oct 52.50 (XYZ2517V52.5),0,0,2.30,2.40,0,0,
""",
    "databento": """\
ts_recv,ts_event,rtype,instrument_id,side,price,bid_px_00,ask_px_00,bid_sz_00,symbol
2025-09-25T19:59:00.000000000Z,,193,7,N,,1.100000000,1.200000000,5,XYZ   251017C00052500
1758830340000000000,,193,8,B,2.3,2.300000000,2.400000000,5,XYZ   251017P00052500
""",
    "alpha vantage": f"""\
contractID,symbol,expiration,strike,type,last,mark,bid,bid_size,ask,ask_size,date
{CALL},XYZ,2025-10-17,52.50,call,0,1.15,1.10,3,1.20,4,2025-09-25
{PUT},XYZ,2025-10-17,52.50,put,0,2.35,2.30,3,2.40,4,2025-09-25
""",
    "dolthub": """\
date,act_symbol,expiration,strike,call_put,bid,ask,vol
2025-09-25,XYZ,2025-10-17,52.50,Call,1.10,1.20,0.3
2025-09-25,XYZ,2025-10-17,52.50,Put,2.30,2.40,0.3
""",
    "thinkorswim": """\
Stock quote and option quote for XYZ on 9/25/25 16:00:00

UNDERLYING
LAST,LX,Net Chng,BID,BX,ASK,AX,Size,Volume
51.3,N,+.12,51.2,P,51.4,P,1 x 1,"1,000"

10 OCT 25  (15)  100 (Weeklys)
,,Volume,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Volume,,

17 OCT 25  (22)  100
,,Volume,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Volume,,
,,<empty>,1.10,C,1.20,C,17 OCT 25,52.5,2.30,C,2.40,C,0,,
""",
}

UNDATED = {
    "polygon snapshot": f"""\
details.contract_type,details.expiration_date,details.strike_price,details.ticker,\
underlying_asset.bid,last_quote.ask,last_quote.ask_size,last_quote.bid,underlying_asset.ticker
call,2025-10-17,52.5,O:{CALL},51.2,1.2,7,1.1,XYZ
put,2025-10-17,52.5,O:{PUT},51.2,2.4,7,2.3,XYZ
""",
    "ibkr": """\
symbol,lastTradeDateOrContractMonth,strike,right,tradingClass,localSymbol,bid,ask
XYZ,20251017,52.5,C,XYZ,XYZ   251017C00052500,1.1,1.2
XYZ,20251017,52.5,P,XYZ,XYZ   251017P00052500,2.3,2.4
""",
    "schwab api": """\
putCall,symbol,description,bid,ask,strikePrice,expirationDate,optionRoot
CALL,XYZ   251017C00052500,XYZ 10/17/2025 52.50 C,1.1,1.2,52.5,2025-10-17T20:00:00.000+00:00,XYZ
PUT,XYZ   251017P00052500,XYZ 10/17/2025 52.50 P,2.3,2.4,52.5,2025-10-17T20:00:00.000+00:00,XYZ
""",
    "schwab": "Symbol,Bid,Ask\nXYZ 10/17/2025 52.50 C,1.1,1.2\nXYZ 10/17/2025 52.50 P,2.3,2.4\n",
    "ameritrade": """\
putCall,symbol,bid,ask,strikePrice,expirationDate
CALL,XYZ_101725C52.5,1.1,1.2,52.5,1760731200000
PUT,XYZ_101725P52.5,2.3,2.4,52.5,1760731200000
""",
    "fidelity": "Symbol,Bid,Ask\n-XYZ251017C52.5,$1.10,$1.20\n-XYZ251017P52.5,$2.30,$2.40\n",
    "barchart": "Symbol,Bid,Ask\nXYZ|20251017|52.50C,1.1,1.2\nXYZ|20251017|52.50P,2.3,2.4\n",
    "barchart screener": """\
Symbol,Price~,Type,Strike,"Exp Date",DTE,Bid,Midpoint,Ask,"Open Int"
XYZ,51.3,Call,52.50,10/17/25,22,1.1,1.15,1.2,"1,204"
XYZ,51.3,Put,52.50,10/17/25,22,2.3,2.35,2.4,17
""",
    "yfinance": f"""\
,contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,inTheMoney,contractSize
0,{CALL},2025-09-02 14:00:00+00:00,52.5,1.0,1.100000023841858,1.2,False,REGULAR
1,{PUT},2025-09-24 15:00:00+00:00,52.5,2.0,2.299999952316284,2.4,True,REGULAR
""",
}

UNNAMED = {
    "optionsdx": """\
[QUOTE_DATE], [EXPIRE_DATE], [EXPIRE_UNIX], [C_SIZE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK]
2025-09-25, 2025-10-17, 1760731200, 1 x 1, 1.100000, 1.200000, 52.500000, 2.300000, 2.400000
""",
    "nasdaq": """\
,Calls,,,,Puts,,
Exp. Date,Last,Bid,Ask,Strike,Last,Bid,Ask
"October 17, 2025",,,,,,,
Oct 17,--,1.10,1.20,52.50,--,2.30,2.40
""",
    "puts on the left": """\
Puts,,,,Calls,
Bid,Ask,Expiry,Strike,Bid,Ask
2.30,2.40,2025-10-17,52.5,1.10,1.20
""",
}


@pytest.mark.parametrize("vendor", [*DATED, *UNDATED, *UNNAMED])
def test_layout(tmp_path, vendor):
    hints = {"underlying": "xyz"} if vendor in UNNAMED else {}
    chain = read(tmp_path, (DATED | UNDATED | UNNAMED)[vendor], **hints)
    assert (markets(chain), chain.skipped) == (EXPECTED, [])
    if vendor in DATED:
        assert chain.date == datetime.date(2025, 9, 25)
    if vendor in UNDATED:
        assert "gives no date" in chain.notes[0]


def test_strikes_in_thousandths_are_noted(tmp_path):
    chain = read(tmp_path, DATED["thetadata"])
    assert chain.notes == ["chain.csv: its strikes are read as thousandths of a dollar"]


@pytest.mark.parametrize(
    ("right", "strikes", "dollars"),
    [
        ("cp_flag", [4000, 4025, 4050], [4000, 4025, 4050]),
        ("type", [20000, 20500], [20000, 20500]),
        ("type", [95000, 100000, 105000], [95, 100, 105]),
    ],
)
def test_the_unit_of_strikes(tmp_path, right, strikes, dollars):
    rows = "".join(f"XYZ,2025-10-17,C,{strike}\n" for strike in strikes)
    chain = read(tmp_path, f"ticker,exdate,{right},strike_price\n{rows}")
    assert [each.series.strike / 10_000 for each in chain.listings()] == dollars


@pytest.mark.parametrize("name", ["SPX", "^SPX", "$SPX.X", "I:SPX", "_SPX", "spxw", "SPX.", ""])
def test_an_index_has_one_name(tmp_path, name):
    chain = read(tmp_path, f"underlying,contract\n{name},SPXW251017C05000000\n")
    assert [(each.underlying, each.style) for each in chain.classes.values()] == [
        ("SPX", "european")
    ]


@pytest.mark.parametrize(
    ("name", "series", "date", "ticks", "symbol", "market"),
    [
        ("cboe_spy_2025_quotedata.csv", 3716, "2025-09-25", {"SPY": "all-penny"},
         "SPY251001C00500000", ("SPY", 15710, 15991)),
        ("cboe_spx_2020_quotedata.dat", 19000, "2020-03-23", {"SPX": "nickel"},
         "SPXW200323P01500000", ("SPX", 0, 5)),
        ("hodstyle_spx_20190425.csv", 13340, "2019-04-25", {"SPX": "nickel"},
         "SPXW190426C00800000", ("SPX", 210990, 212820)),
        ("yfinance_multi.csv", 10259, "2026-04-13",
         {"ARKQ": "nickel", "BOTZ": "nickel", "QQQ": "all-penny", "VOO": "nickel"},
         "ARKQ260417C00100000", ("ARKQ", 1930, 2090)),
    ],
)  # fmt: skip
def test_real_files_load_whole(name, series, date, ticks, symbol, market):
    chain = read_chains([market_data(f"chains/{name}")])
    assert (len(chain.listings()), chain.skipped, str(chain.trading_date)) == (series, [], date)
    assert {name: each.ticks for name, each in chain.classes.items()} == ticks
    assert markets(chain)[symbol] == market
