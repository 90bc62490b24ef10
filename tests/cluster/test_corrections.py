"""Corrections on a running exchange, and reports that agree with its drop copies."""

import itertools
from collections import Counter
from decimal import Decimal

from beryl.config.deriving import set_keys
from tests.backoffice.days import report, text_of
from tests.support.commands import beryl_json
from tests.support.load import Load, assert_journals_verify
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import until


def test_fix_and_its_drop_copy_hear_of_each_correction(live):
    symbol, member = live.new_class().symbol, live.fix()
    drop = live.fix(live.new_port("drop", member.port.mpid))
    member.order("a", symbol, "buy", 5, "1.00")
    member.expect("150=0")
    live.client().order(symbol, "sell", 2, "1.00")
    fill = member.expect("150=1")
    drop.expect("150=1")
    where = "--dir", live.folder
    made = beryl_json(
        "reallocate", fill[1003], "--clearing-firm", "NEW", *where, "--token", member.port.token
    )
    assert (made["side"], made["clearing_firm"], made["closing"]) == ("buy", "NEW", False)
    assert beryl_json("admin", "adjust", fill[1003], "0.90", *where)["price"] == "0.90"
    live.kill("shard-0")
    assert beryl_json("admin", "nullify", fill[1003], *where)["ruling"] == "nullified"
    for session in member, drop:
        about = f"11=a|19={fill[17]}|32=2|439=NEW|151=3"
        session.expect(f"{about}|20=2|31=1.00")
        session.expect(f"{about}|20=2|31=0.90|9210=operator")
        session.expect(f"{about}|20=1|31=0.90")
    assert beryl_json("admin", "corrections", *where)["corrections"][-1]["author"] == "operator"


def test_reports_equal_the_drop_copies_after_a_bust_and_a_failover(own_ray, tmp_path):
    folder = init_folder(tmp_path / "venue")
    set_keys(folder, "cluster", standby=True)
    with RunningExchange(folder) as exchange:
        until(lambda: not exchange.admin.status()["site"]["alarms"])
        with Load(exchange) as load:
            load.advance(3000)
            ids = [fill.trade_id for each in load.acknowledged["sell"] for fill in each.fills]
            exchange.admin.nullify(ids[0])
            exchange.kill("shard-0")
            load.advance()
            for id in ids[0], ids[1], ids[-1]:
                exchange.admin.nullify(id)
            exchange.admin.adjust(ids[len(ids) // 2], "0.75")
        mpids = [each.mpid for each in load.ports.values()]
        total = sum(each["trades"] for each in exchange.sources().values())
        drop = exchange.client(exchange.new_port("drop", firms=mpids)).clearing_trades(
            from_start=True
        )
        fills = {}
        for each in itertools.islice(drop, 2 * (total + 4)):
            fills[each.trade_id, each.mpid] = (
                each.last_size * each.last_price * (each.kind != "nullified")
            )
        until(lambda: not exchange.admin.status()["site"]["alarms"])
        exchange.close_clients()
        exchange.stop()
    dropped, cleared = Counter(), Counter()
    for (_, mpid), value in fills.items():
        dropped[mpid] += 100 * value
    for row in report("clearing", folder):
        cleared[row["clearing_member"]] += Decimal(row["premium_paid"]) + Decimal(
            row["premium_received"]
        )
    assert cleared == dropped and len(report("trades", folder)) == total - 3
    assert text_of("fees", folder / "data") == text_of("fees", folder / "data-b")
    assert_journals_verify(folder)
