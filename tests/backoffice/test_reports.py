"""Each report, from the journals of an embedded exchange."""

import json
from collections import Counter
from decimal import Decimal

import pytest

from beryl import Exchange, InputError
from beryl.backoffice.catalog import KINDS
from beryl.backoffice.period import period_of
from beryl.journal.frames import JournalError
from beryl.model.strategies import is_strategy
from tests.backoffice.days import open_day, report, text_of, trade
from tests.engine.complex_mixes import ComplexMix
from tests.support.commands import beryl, beryl_json
from tests.support.exchanges import CALL, PUT


def test_clearing_follows_give_ups_and_corrections(tmp_path):
    exchange = open_day(tmp_path)
    kept, changed, repriced, busted = (trade(exchange, size) for size in (1, 2, 4, 8))
    given_up = trade(exchange, 16, clearing_firm="GIVE", clearing_account="77", closing=True)
    exchange.member("B").reallocate(changed, clearing_firm="GIVE")
    exchange.close_trading()
    exchange.open_trading()
    exchange.adjust(repriced, "0.50")
    exchange.nullify(busted)
    trade(exchange, 32)
    first = {"period": period_of("2027-01-04")}
    columns = "trade_id price traded_price buy_clearing_member buy_position sell_clearing_member"
    assert report("trades", tmp_path, columns=columns, **first) == [
        f"{kept} 1.00 1.00 B open CLR",
        f"{changed} 1.00 1.00 GIVE open CLR",
        f"{repriced} 0.50 1.00 B open CLR",
        f"{given_up} 1.00 1.00 GIVE close CLR",
    ]
    columns = "clearing_member bought_to_open bought_to_close sold_to_open premium_paid"
    assert report("clearing", tmp_path, columns=columns, **first) == [
        "B 5 0 0 300.00",
        "CLR 0 0 23 0.00",
        "GIVE 2 16 0 1800.00",
    ]
    rulings = report("corrections", tmp_path, columns="ruling", **first)
    assert rulings == ["reallocated", "adjusted", "nullified"]
    assert [row["size"] for row in beryl_json("report", "trades", tmp_path)["rows"]] == [32]


def directed_day(folder):
    """A customer's order for 20 is directed to D, who shares it with M."""
    exchange = open_day(folder)
    exchange.away_quote(CALL, (10, "0.95"), (10, "1.15"))
    for mpid in "MD":
        exchange.member(mpid).quote(CALL, (50, "0.90"), (50, "1.10"))
    exchange.advance("1s")
    order = exchange.member("A").order(
        CALL, "buy", 20, "1.10", id="c", origin="customer", directed_to="D"
    )
    return exchange, order


def test_fees_and_the_statement(tmp_path):
    exchange, _ = directed_day(tmp_path)
    exchange.member("B").cross("prime", CALL, "buy", 50, "1.05")
    exchange.advance("1s")
    exchange.set_fees([{"taker": "9"}])
    exchange.member("B").order(CALL, "sell", 1, "0.90", iso=True)
    assert report("fees", tmp_path, columns="mpid size trade liquidity fee marketing_fee")[:6] == [
        "A 12 book taker 5.40 0.00",
        "D 12 book maker -3.60 3.00",
        "A 8 book taker 3.60 0.00",
        "M 8 book maker -2.40 2.00",
        "B 50 prime taker 0.00 0.00",
        "B 50 prime maker 5.00 0.00",
    ]
    lines = report("statement", tmp_path, columns="month mpid line contracts amount")
    assert [each for each in lines if "total" in each or "pool" in each] == [
        "2027-01 A total 20 9.00",
        "2027-01 B total 101 14.00",
        "2027-01 D marketing-pool 20 -5.00",
        "2027-01 D total 12 -5.60",
        "2027-01 M total 9 -0.40",
    ]


def test_a_directed_order_that_rests_is_still_directed(tmp_path):
    exchange = open_day(tmp_path)
    exchange.member("A").order(CALL, "buy", 10, "1.00", origin="customer", directed_to="D")
    exchange.member("D").quote(CALL, offer=(10, "1.00"))
    assert report("fees", tmp_path, columns="mpid liquidity marketing_fee") == [
        "A maker 0.00",
        "D taker 2.50",
    ]
    assert report("eem", tmp_path, columns="category") == ["directed-traded-by-lmm"]


def test_nobody_earns_a_rebate_at_an_opening(tmp_path):
    exchange = open_day(tmp_path)
    exchange.close_trading()
    exchange.start_day()
    exchange.member("P").quote(CALL, (10, "0.90"), (10, "1.00"))
    exchange.member("A").order(CALL, "buy", 10, "1.00")
    exchange.open_trading()
    exchange.advance("5s")
    assert report("fees", tmp_path, columns="trade liquidity") == ["opening taker"] * 2


def test_an_order_is_followed_across_moves_at_one_instant(tmp_path):
    exchange = open_day(tmp_path / "day", shard=1)
    for id in "gone", "kept":
        exchange.member("A").order(CALL, "buy", 1, "1.00", id=id, time_in_force="gtc")
    exchange.move_class("XYZ", 0)
    exchange.member("A").cancel("gone")
    exchange.move_class("XYZ", 1)
    exchange.member("A").replace("kept", 2, "1.00", new_id="more")
    assert report("gtc", tmp_path / "day", columns="id leaves") == ["more 2"]
    refused = beryl("report", "gtc", tmp_path / "day", "--output", tmp_path, status=2)
    assert "is a folder" in refused.stderr


def test_traded_against(tmp_path):
    directed_day(tmp_path)
    assert report("maker", tmp_path, columns="mpid category size") == [
        "D traded-directed-to-it 12",
        "P other-in-its-class 12",
        "M traded-directed-to-others 8",
        "D directed-to-it-traded-by-others 8",
        "P other-in-its-class 8",
    ]
    markets = "category contra_origin national_bid national_offer exchange_bid exchange_offer"
    assert report("eem", tmp_path, member="A", columns=markets) == [
        f"directed-traded-by-{by} market-maker 0.95 1.10 0.90 1.10" for by in ("lmm", "others")
    ]


def test_the_audit_explains_an_allocation(tmp_path):
    exchange = open_day(tmp_path)
    exchange.member("B").order(CALL, "sell", 3, "1.10", origin="customer")
    for mpid, size in ("M", 10), ("D", 20):
        exchange.member(mpid).quote(CALL, (10, "1.00"), (size, "1.10"))
    id = exchange.member("A").order(CALL, "buy", 13, "1.10").fills[2].trade_id
    rows = report("audit", tmp_path, fill=id)
    assert [(row["asked"], row["mpid"], row["tier"], row["rule"], row["size"]) for row in rows] == [
        ("no", "B", "customer", "514(d)(1)", "3"),
        ("no", "M", "priority-quote", "514(e)", "3"),
        ("yes", "D", "priority-quote", "514(e)", "7"),
    ]
    assert rows[2]["why"].endswith("10 x 20 / 30 rounds down to 6, and an odd contract")
    assert report("audit", tmp_path, fill=id, member="D", columns="mpid") == ["", "", "D"]
    with pytest.raises(InputError, match="no option trade"):
        report("audit", tmp_path, fill=id, member="M")


def test_the_audit_follows_an_order_through_a_replace_a_move_and_a_bust(tmp_path):
    exchange = open_day(tmp_path)
    desk = exchange.member("A")
    desk.order(CALL, "sell", 5, "1.10", id="=1+1")
    desk.order(PUT, "sell", 5, "1.10", id="other")
    exchange.advance("1us")
    desk.replace("=1+1", 5, "1.05", new_id="new")
    exchange.move_class("XYZ", 1)
    exchange.advance("1s")
    exchange.nullify(exchange.member("B").order(CALL, "buy", 2, "1.05").fills[0].trade_id)
    desk.cancel("new")
    rows = report("audit", tmp_path, order="new", member="A")
    assert [row["event"] for row in rows] == [
        *("request-new-order", "accepted", "request-replace-order", "replaced", "trade", "fill"),
        *("nullified", "correction", "request-cancel-order", "cancelled"),
    ]
    assert (rows[0]["id"], rows[3]["time"]) == ("'=1+1", "2027-01-04T14:30:00.000001000Z")
    assert "buyer" not in rows[4]["detail"] and rows == report(
        "audit", tmp_path, order="1000", member="A"
    )
    lines = beryl(
        "report", "audit", tmp_path, "--format", "jsonl", "--until", "2027-01-04 09:30:01"
    )
    events = [json.loads(line) for line in lines.stdout.splitlines()]
    assert {"=1+1", "other", "new"} <= {each["id"] for each in events}
    assert {"directive", "replaced"} <= {each["event"] for each in events}
    assert "fill" not in {each["event"] for each in events}


def test_open_gtc_orders_as_of_a_day(tmp_path):
    exchange = open_day(tmp_path)
    desk = exchange.member("A")
    for id, lasts in ("kept", "gtc"), ("cancelled", "gtc"), ("day", "day"):
        desk.order(CALL, "sell", 5, "1.10", id=id, time_in_force=lasts)
    desk.order([(-1, CALL), (1, PUT)], "buy", 1, "-3.00", id="spread", time_in_force="gtc")
    exchange.close_trading()
    exchange.open_trading()
    desk.cancel("cancelled")
    exchange.member("B").order(CALL, "buy", 2, "1.10")
    first = report("gtc", tmp_path, columns="id leaves", period=period_of("2027-01-04"))
    assert first == ["kept 5", "cancelled 5", "spread 1"]
    assert report("gtc", tmp_path, columns="id leaves price") == ["kept 3 1.10", "spread 1 -3.00"]


def test_the_listing_files_load_back(tmp_path):
    exchange = open_day(tmp_path / "day", ticks="nickel", style="european")
    exchange.list_class("BRK.B")
    exchange.list_series("BRK.B", "2027-01-15", "put", "402.5")
    files = [tmp_path / f"{kind}.csv" for kind in ("classes", "series")]
    for each in files:
        beryl("report", each.stem, tmp_path / "day", "--output", each)
    loaded = Exchange.from_chain(*files)
    assert loaded.series() == exchange.series() and loaded.now.date() == exchange.now.date()
    assert [(e.ticks, e.style) for e in loaded.classes()] == [
        ("nickel", "european"),
        ("penny", "american"),
    ]
    saved = f"sep=;\nOur classes\n\n{files[0].read_text().upper().replace(',', ';')}Total\n"
    files[0].write_text(saved + ";GONE;;penny;american\n", encoding="utf-16")
    with pytest.warns(match="no file lists a series of 'GONE'"):
        assert Exchange.from_chain(*files).classes() == loaded.classes()
    assert "give the file of series too" in beryl("chain", files[0], status=2).stderr


def test_quoting_obligations(tmp_path):
    exchange = open_day(tmp_path)
    for mpid in "MP":
        exchange.set_arm(mpid, "", 10_000)
        for symbol in CALL, PUT:
            exchange.member(mpid).quote(
                symbol, (10, "1.00"), (10, "1.20" if mpid == "M" else "1.10")
            )
    exchange.advance("80s")
    exchange.member("A").order(CALL, "buy", 10, "1.10")
    exchange.advance("15s")
    exchange.member("M").purge()
    exchange.advance("5s")
    exchange.close_trading()
    exchange.advance("1h")
    columns = "mpid role open_seconds series_quoted_percent time_met_percent met"
    assert report("quoting", tmp_path, columns=columns) == [
        "D lmm 100 0.00 0.00 no",
        "M rmm 100 95.00 95.00 yes",
        "P plmm 100 90.00 80.00 no",
    ]


def test_designation_by_a_quarters_volume(tmp_path):
    exchange = open_day(tmp_path)
    trade(exchange, 95)
    exchange.member("M").order(CALL, "sell", 5, "1.00")
    exchange.member("B").order(CALL, "buy", 5, "1.00")
    exchange.close_trading()
    exchange.start_day("2027-04-01")
    assert beryl("report", "designation", tmp_path, "--period", "2027q1").stdout.splitlines() == [
        "firm,contracts,share_percent,designated",
        *("B,100,50.00,yes", "A,95,47.50,yes", "M,5,2.50,no"),
    ]
    assert beryl_json("report", "designation", tmp_path) == {"rows": []}
    said = beryl("report", "trades", tmp_path, "--period", "2026-12").stderr
    assert "2026-12 has no trading day. The last was 2027-04-01." in said


@pytest.mark.parametrize("seed", range(2))
def test_any_mix_gives_every_report_and_the_drops_totals(tmp_path, seed):
    mix = ComplexMix(f"reports {seed}", "all-penny", "pro-rata", journal=tmp_path)
    exchange, dropped = mix.exchange, Counter()
    drop = exchange.clearing_trades()
    for _ in range(1200):
        mix.step()(exchange)
    for each in drop:
        if each.symbol != "XYZ" and not is_strategy(each.symbol):
            sign = -1 if each.kind == "nullified" else 1
            dropped[each.mpid, each.symbol, each.side] += sign * each.last_size * each.last_price
    reported = Counter()
    for row in report("fees", tmp_path):
        reported[row["mpid"], row["symbol"], row["side"]] += int(row["size"]) * Decimal(
            row["price"]
        )
    assert reported == +dropped and len(reported) > 20
    assert all(text_of(kind, tmp_path) for kind in KINDS)
    assert beryl_json("journal", "verify", tmp_path)["ok"]


def test_a_journal_that_is_damaged_or_missing_is_an_error(tmp_path):
    exchange = open_day(tmp_path)
    for _ in range(3):
        trade(exchange)
    [segment] = (tmp_path / "shard-0").glob("*.journal")
    data = segment.read_bytes()
    segment.write_bytes(data[:-10])
    assert len(report("trades", tmp_path)) == 2
    segment.write_bytes(data[:500] + b"?" + data[501:])
    with pytest.raises(JournalError, match="damaged at offset"):
        report("trades", tmp_path)
    segment.unlink()
    assert "shard-0 is missing" in beryl("report", "trades", tmp_path, status=2).stderr


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        (["trade"], 'did you mean "trades"'),
        (["trades", "--date", "4 Jan"], "2027-01-04"),
        (["trades", "--date", "2027-02-30"], "not a date"),
        (["fees", "--member", "Z"], "unknown member"),
        (["fees", "--order", "a"], "for the audit report"),
        (["audit", "--order", "a"], "no order"),
    ],
)
def test_bad_arguments(tmp_path, words, fault):
    open_day(tmp_path)
    assert fault in beryl("report", words[0], tmp_path, *words[1:], status=2).stderr
