"""Firm-wide limits on a running exchange, through floods and the death of its parts."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.commands import beryl, beryl_json
from tests.support.waiting import PATIENCE, until

HOUR = "3600s"


def flood(clients, symbols, each):
    """Every client pipelines its orders at once. Returns how many met each fate."""

    def send(client):
        orders = [client.nowait.order(symbols[n % 2], "buy", 1, "1.00") for n in range(each)]
        return [order.result(PATIENCE).reason or "accepted" for order in orders]

    with ThreadPoolExecutor(len(clients)) as pool:
        return Counter(fate for fates in pool.map(send, clients) for fate in fates)


def gauge(client, name, subject=None):
    own = (each for each in client.risk() if each.subject == (subject or client.mpid))
    return next((each for each in own if each.name == name), None)


def notice(client, kind):
    while (report := client.next_report(PATIENCE)).kind != "notice" or report.reason != kind:
        pass
    return report


def test_many_sessions_on_two_gateways_get_exactly_the_order_rate(live):
    symbols, ports = live.two_symbols(), [live.new_member(), live.new_member()]
    assert live.risk_of(ports[0].mpid) != live.risk_of(ports[1].mpid)
    clients = [live.client(port, address) for port in ports for address in live.addresses * 2]
    group = f"G-{ports[0].mpid}"
    live.admin.set_group(group, [port.mpid for port in ports])
    live.admin.set_rpm(group, "orders", 1234, HOUR)
    assert flood(clients, symbols, 400) == {"accepted": 1234, "rpm": 8 * 400 - 1234}
    assert [notice(client, "rpm").subject for client in (clients[0], clients[-1])] == [group] * 2
    live.admin.reset_rpm(group)
    assert flood(clients, symbols, 10) == {"accepted": 80}


def test_many_sessions_get_exactly_the_firms_open_orders_on_either_partition(live):
    symbols = live.two_symbols()
    for _ in range(2):
        first = live.new_member()
        ports = [first, live.new_member(firm=first.mpid)]
        live.admin.set_limits(first.mpid, open_orders=333)
        clients = [live.client(port, address) for port in ports for address in live.addresses]
        assert flood(clients, symbols, 200) == {"accepted": 333, "open-orders": 467}
        assert clients[0].mass_cancel(firm=True).orders == 333


def test_a_firm_that_moves_to_another_partition_keeps_its_counts(live):
    symbols, ports = live.two_symbols(), [live.new_member(), live.new_member()]
    mover = live.client(ports[1])
    live.admin.set_rpm(mover.mpid, "orders", 30, HOUR)
    assert flood([mover], symbols, 20) == {"accepted": 20}
    before = live.risk_of(mover.mpid)
    live.admin.set_group(f"G-{mover.mpid}", [port.mpid for port in ports])
    assert live.risk_of(mover.mpid) != before
    assert flood([mover], symbols, 20) == {"accepted": 10, "rpm": 10}


def test_a_change_names_its_author_to_the_member_and_in_the_journal(live):
    listed, maker = live.new_class(), live.new_member("rmm")
    client = live.client(maker)
    live.admin.set_limits(maker.mpid, order_size=77)
    assert notice(client, "setting").author == "operator"
    assert client.set_arm(listed.underlying, 250, "2s").accepted
    assert notice(client, "setting").author == maker.name
    steps = beryl_json("journal", "dump", live.folder / "data" / "coordinator")["steps"]
    amends = [step["command"].get("amend", {}) for step in steps]
    limits = [each for each in amends if "set_limits" in each.get("change", {})]
    assert (limits[-1]["author"], limits[-1]["change"]["set_limits"]["firm"]) == (
        "operator",
        maker.mpid,
    )


def test_with_risk_down_orders_are_refused_and_cancels_and_quotes_go_on(live):
    symbols, port = live.two_symbols(), live.new_member("rmm")
    client, name = live.client(port), live.risk_of(port.mpid)
    for id in ("cancelled", "reduced", "raised"):
        assert client.order(symbols[0], "buy", 5, "0.50", id=id).accepted
    # Risk cannot come back while it cannot hear from the coordinator.
    with live.frozen("coordinator"):
        live.process_of(name).kill()
        refused = client.order(symbols[1], "buy", 1, "0.50")
        assert refused.reason == "risk-unavailable"
        assert client.cancel("cancelled").status == "cancelled"
        assert client.replace("reduced", 2, "0.50").leaves == 2
        assert client.replace("raised", 9, "0.50").reason == "risk-unavailable"
        assert client.quote(symbols[1], (10, "1.00"), (10, "1.10")).accepted
    live.until_whole()
    until(lambda: gauge(client, "open-contracts").used == 7)
    assert client.order(symbols[1], "buy", 1, "0.50").accepted


def test_a_frozen_risk_actor_holds_no_cancel_back_and_repeats_nothing_when_it_wakes(live):
    symbols, port = live.two_symbols(), live.new_member()
    client = live.client(port)
    assert client.order(symbols[0], "buy", 1, "0.50", id="resting").accepted
    with live.frozen(live.risk_of(port.mpid)):
        caught = client.nowait.order(symbols[1], "buy", 1, "0.50")
        assert client.cancel("resting").status == "cancelled"
        assert caught.result(PATIENCE).reason == "risk-unavailable"
    live.until_whole()
    assert client.order(symbols[1], "buy", 1, "0.50", id="later").accepted
    assert [each.id for each in client.open_orders()] == ["later"]


def test_a_breach_across_shards_while_risk_is_down_is_found_when_it_is_back(live):
    symbols, port = live.two_symbols(), live.new_member()
    client, maker = live.client(port), live.client(live.new_member("rmm"))
    live.admin.set_rpm(port.mpid, "contracts", 15, "2s", action="cancel")
    for symbol in symbols:
        client.order(symbol, "buy", 50, "1.00")
    risk = live.process_of(live.risk_of(port.mpid))
    with live.frozen("coordinator"):
        risk.kill()
        for size in (10, 1):
            for each in [maker.nowait.equote(symbol, "sell", size, "1.00") for symbol in symbols]:
                assert each.result(PATIENCE).filled == size
            time.sleep(2.1 if size == 10 else 0)  # The breach leaves the window.
    assert notice(client, "rpm").subject == port.mpid
    until(lambda: client.open_orders() == [])


def test_a_frozen_shard_holds_back_no_cancel_for_another(live):
    symbols, port = live.two_symbols(), live.new_member()
    live.admin.set_limits(port.mpid, open_orders=2)
    client, stranger = live.client(port), live.client(port)
    client.order(symbols[0], "buy", 1, "1.00", id="resting")
    with live.frozen("shard-1"):
        client.nowait.order(symbols[1], "buy", 1, "1.00")
        client.order(symbols[0], "buy", 1, "1.00")
        assert stranger.cancel("resting").status == "cancelled"


@pytest.mark.parametrize("victim", ["risk", "shard-0", "gateway-0"])
def test_counts_and_engagements_are_intact_after_a_kill_under_load(live, victim):
    symbols, port = live.two_symbols(), live.new_member()
    stopped = live.client(live.new_member(firm=port.mpid))
    live.admin.set_rpm(stopped.mpid, "orders", 1, HOUR)
    assert flood([stopped], symbols, 2) == {"accepted": 1, "rpm": 1}
    live.admin.set_rpm(port.mpid, "orders", 3000, HOUR)
    client = live.client(port)
    name = live.risk_of(port.mpid) if victim == "risk" else victim
    live.process_of(name)
    fates = flood([client], symbols, 500)
    with live.frozen(name) as process:
        orders = [client.nowait.order(symbols[n % 2], "buy", 1, "1.00") for n in range(1000)]
        process.resume()
        orders[0].result(PATIENCE)
        process.kill()
    fates += Counter(order.result(PATIENCE).reason or "accepted" for order in orders)
    assert set(fates) <= ({"accepted", "risk-unavailable"} if victim == "risk" else {"accepted"})
    live.until_whole()
    until(
        lambda: gauge(client, "open-orders").used == fates["accepted"] + 1, "the count to be true"
    )
    assert flood([stopped], symbols, 1) == {"rpm": 1}
    assert (fates + flood([client], symbols, 3000))["accepted"] == 3000
    assert client.mass_cancel(firm=True).orders == 3001
    until(lambda: gauge(client, "open-orders").used == 0, "no order to be counted")


def test_a_shard_that_is_down_cancels_before_it_trades_again(live):
    symbols = live.two_symbols()
    seller, other, buyer = (live.client(address=live.addresses[0]) for _ in range(3))
    for client in (seller, other):
        for symbol in symbols:
            client.order(symbol, "sell", 1, "1.00")
    coordinator = live.sources()["coordinator"]["sequence"]
    with ThreadPoolExecutor(2) as pool, live.frozen("shard-0") as process:
        # The buyer's order is on its way first, and would be the first to be sent again.
        bought = buyer.nowait.order(symbols[0], "buy", 2, "1.00", time_in_force="ioc")
        own = pool.submit(seller.mass_cancel)
        operators = pool.submit(live.admin.mass_cancel, other.mpid, block=True)
        until(lambda: buyer.book(symbols[1]).offer is None, "the other shard to cancel")
        assert not own.done() and not operators.done()
        process.kill()
        assert own.result(PATIENCE).accepted
    assert bought.result(PATIENCE).filled == 0
    assert live.sources()["coordinator"]["sequence"] > coordinator + 1
    assert other.order(symbols[0], "buy", 1, "0.50").reason == "blocked"


def test_risk_from_the_shell(live):
    listed, port = live.new_class(), live.new_member("rmm")
    here, own = ("--dir", live.folder), ("--dir", live.folder, "--token", port.token)
    beryl("admin", "set-rpm", port.mpid, "orders", 1, "1h", "--warn", 50, *here)
    beryl("admin", "set-limits", port.mpid, "open-orders=1,500", *here)
    beryl("admin", "set-arm", port.mpid, 300, "2s", "--class", listed.underlying, *here)
    assert "NAME=VALUE" in beryl("admin", "set-limits", port.mpid, "5", *here, status=2).stderr
    assert flood([live.client(port)], [listed.symbol] * 2, 2) == {"accepted": 1, "rpm": 1}
    rows = [line.split() for line in beryl("status", *here).stdout.splitlines()]
    assert [
        port.mpid,
        "rpm",
        "-",
        "orders",
        "block-3600s",
        "1",
        "1",
        "3600s",
        "block",
        "ENGAGED",
    ] in rows
    limits = {each["name"]: each["limit"] for each in beryl_json("risk", *own)["risk"]}
    assert (limits["open-orders"], limits["percent"]) == (1500, 300)
    beryl("admin", "reset-rpm", port.mpid, *here)
    assert beryl_json("mass-cancel", "--block", "--kinds", "orders", *own)["orders"] == 1
    assert "blocked" in beryl("order", "buy", 1, listed.symbol, "1.00", *own, status=1).stdout
    beryl("unblock", *own)
    beryl("order", "buy", 1, listed.symbol, "1.00", *own)
