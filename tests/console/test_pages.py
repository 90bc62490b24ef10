"""The console in Chromium."""

from playwright.sync_api import expect

from beryl.client.folder import read_endpoints
from beryl.config.deriving import set_keys
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import until

MARKUP = "<img src=x onerror=alert(1)>"


def link(exchange, port):
    return f"{read_endpoints(exchange.folder).console}#token={port.token}"


def market_page(live, visit, port, listed):
    page = visit(link(live, port))
    page.select_option("#class", listed.underlying)
    return page


def quoted_class(live):
    listed, maker = live.new_class(series=2), live.client(live.new_member("rmm"))
    maker.quote(listed.symbols[0], (100, "2.00"), (100, "2.20"))
    maker.quote(listed.symbols[1], (100, "1.50"), (100, "1.70"))
    return listed


def test_an_order_and_a_spread_are_placed_and_fill(live, visit):
    listed, port = quoted_class(live), live.new_member()
    page = market_page(live, visit, port, listed)
    assert port.token not in page.url
    page.locator("#rungs .offer", has_text="2.20").click()
    page.fill("#ticket [name=size]", "3")
    page.click("#send")
    expect(page.locator("#toasts")).to_contain_text("filled, 3 @ 2.20")
    expect(page.locator("#trades")).to_contain_text("20 Aug 27 50C")
    expect(page.locator("#depth")).to_contain_text("97")
    page.locator("#rungs .bid", has_text="1.50").click(modifiers=["Shift"])
    expect(page.locator("#ticket [name=price]")).to_have_value("0.70")
    page.click("#send")
    expect(page.locator("#toasts")).to_contain_text("filled, 3 @ 0.70")
    expect(page.locator("#strategies")).to_contain_text("50C -1 51C")

    live.client(port).order(listed.symbol, "buy", 1, "1.50", id=MARKUP)
    page.click("nav >> text=Member")
    expect(page.locator("#fills tbody tr")).to_have_count(4)
    expect(page.locator("#orders")).to_contain_text(MARKUP)
    expect(page.locator("nav a")).to_have_text(["Market", "Member"])
    page.click("#kill")
    expect(page.locator("#orders")).to_have_text("No open order")
    with page.expect_download() as download:
        page.click("#own-reports button")
    assert download.value.path().read_text().count(f",{port.mpid},web-") == 3


def test_rpm_is_tripped_and_reset_and_a_class_is_halted(live, visit):
    listed, port = quoted_class(live), live.new_member()
    operator = visit(read_endpoints(live.folder).console)
    operator.fill("#login input", live.initial_port("operator").token)
    operator.click("#login button")
    operator.click("nav >> text=Operator")
    for name, text in ("subject", port.mpid), ("limit", "1"), ("window", "10s"):
        operator.fill(f"#set-rpm [name={name}]", text)
    operator.click("#set-rpm button")
    expect(operator.locator("#toasts")).to_contain_text("The limit is set")

    page = market_page(live, visit, port, listed)
    page.locator("#rungs .offer", has_text="2.20").click()
    until(lambda: page.click("#send") or page.locator("#toasts .failed").count())
    page.click("nav >> text=Member")
    expect(page.locator("#risk")).to_contain_text("ENGAGED")
    operator.locator("#limits tr", has_text=f"{port.mpid} ").get_by_text("Reset").first.click()
    expect(page.locator("#risk")).not_to_contain_text("ENGAGED")

    trade_id = page.locator("#fills tbody tr td:nth-child(8)").first.inner_text()
    operator.fill("#correct [name=trade]", trade_id)
    operator.select_option("#correct select", "nullify")
    operator.click("#correct button")
    expect(page.locator("#fills")).to_contain_text("nullified")
    operator.click(f'#classes button[name="{listed.underlying}"]')
    page.click("nav >> text=Market")
    expect(page.locator("#class-state")).to_have_text("halted")
    live.admin.remove_port(port.name)
    expect(page.locator("#login")).to_be_visible()


def test_a_failover_is_seen(own_ray, visit, tmp_path):
    folder = init_folder(tmp_path / "venue")
    set_keys(folder, "cluster", standby=True, shards=1)
    with RunningExchange(folder) as exchange:
        page = visit(link(exchange, exchange.initial_port("operator")))
        page.click("nav >> text=Operator")
        first, second = (
            page.locator(f'#parts tr:has(td:text-is("shard-0{e}"))') for e in ("", ".b")
        )
        expect(second).to_contain_text("standby")
        exchange.kill("shard-0")
        expect(second).to_contain_text("primary")
        expect(first).to_contain_text("standby")
