"""Which changes the directory takes, and how it completes them."""

import pytest

from beryl.directory.directory import Directory
from beryl.directory.queries import exchange_status, list_series
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.wire import decode, encode
from tests.directory.amending import ABC, XYZ, amend


def option_class(underlying="NEW", **options):
    return m.SetClass(m.OptionClass(underlying, **options))


def port(mpid="", roles=(e.PORT_ROLE_OPERATOR,), token_hash="b" * 64, allow=()):
    return m.SetPort(m.Port("new", mpid, list(roles), token_hash, list(allow)))


REFUSED = {
    "the change is empty": m.Change(),
    "the class is missing": m.SetClass(),
    'underlying "x y"': option_class("x y"),
    "unknown tick table": option_class(ticks=9),
    "min-quote must be": option_class(min_quote=0),
    "there is no shard 2": option_class(shard=2),
    "is on shard 0; beryl admin move": option_class("XYZ", shard=1),
    "the PLMM of NEW, LEAD, must be": option_class(plmm="LEAD"),
    "price-time class has no overlays": option_class(
        allocation=e.ALLOCATION_PRICE_TIME, overlays=[e.OVERLAY_CUSTOMER]
    ),
    "goes with no other": option_class(overlays=[e.OVERLAY_MARKET_TURNER, e.OVERLAY_CUSTOMER]),
    "need the customer overlay": option_class(overlays=[e.OVERLAY_PLMM]),
    'MPID "\\*"': m.SetMember(m.Member("*")),
    "an MPID cannot move": m.SetMember(m.Member("BROKER", "FIRM")),
    "only a market maker has appointments": m.SetMember(m.Member("NEW", appointments=["XYZ"])),
    "the PLMM of XYZ, LEAD, must be": m.SetMember(m.Member("LEAD", "", e.ROLE_RMM, ["XYZ"])),
    "has no role": port(roles=[]),
    "needs an MPID": port(roles=[e.PORT_ROLE_QUOTING]),
    "unknown member": port("NOBODY"),
    "not a SHA-256": port(token_hash="secret"),
    "have the same token": port(token_hash="a" * 64),
    "allow-list": port(allow=["localhost"]),
    "unknown port": m.RemovePort("new"),
    'unknown class "NEW"': m.AddSeries("NEW", []),
    'unknown class "OLD"': m.OpenTrading("OLD"),
    "is listed under XYZ": m.AddSeries("ABC", [XYZ]),
    "expired before": m.AddSeries("XYZ", ["XYZ251121C00050000", "XYZ251015C00050000"]),
    "must be closed first": m.StartDay(20251017),
    "unknown setting": m.SetSetting(m.Setting("colour", 1)),
    "must be from 0.01 to 5.00": m.SetSetting(m.Setting("priority-width", 0)),
    "cannot go back": m.SetClock(4),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_bad_change_is_refused_whole(directory, fault):
    before = encode(directory.snapshot())
    with pytest.raises(InputError, match=fault):
        amend(directory, REFUSED[fault])
    assert encode(directory.snapshot()) == before


def test_a_class_gets_defaults_and_the_emptiest_shard(directory):
    amend(directory, option_class("ONE"), option_class("TWO"), option_class("ABC"))
    overlays = [e.OVERLAY_CUSTOMER, e.OVERLAY_PLMM, e.OVERLAY_DIRECTED]
    terms = e.TICK_TABLE_PENNY, e.ALLOCATION_PRO_RATA, overlays, "", 10, e.STYLE_AMERICAN
    assert directory.classes["ONE"] == m.OptionClass(
        "ONE", *terms, 0, e.CLOSE_REGULAR, True, False, 3
    )
    assert [each.shard for each in directory.classes.values()] == [0, 1, 0, 1]


def test_a_series_is_listed_once(directory):
    listing = m.AddSeries("XYZ", [XYZ, "xyz1  251017p00050000", "XYZ1251017P00050000"])
    assert amend(directory, listing, listing) == [m.AddSeries("XYZ", ["XYZ1251017P00050000"], 3)]


def test_the_next_day_skips_weekends_and_holidays(directory):
    amend(directory, m.CloseTrading())
    with pytest.raises(InputError, match="must come after 2025-10-16"):
        amend(directory, m.StartDay(20251016))
    amend(directory, m.StartDay(20260402))
    close, reopen = m.CloseTrading(), m.OpenTrading("XYZ")
    assert amend(directory, close, close, reopen) == [close, m.StartDay(20260406), reopen]
    assert directory.state_of("XYZ") == e.TRADING_STATE_OPEN
    assert directory.state_of("ABC") == e.TRADING_STATE_PRE_OPEN


def test_queries_leave_out_expired_series_and_token_hashes(directory):
    amend(directory, m.CloseTrading(), m.StartDay(20251020))
    assert [each.symbol for each in list_series(directory, "").series] == [ABC]
    assert exchange_status(directory, [], m.GaugeList()).ports == [
        m.Port("desk", "BROKER", [e.PORT_ROLE_TRADING])
    ]


def test_a_snapshot_restores_everything(directory):
    amend(directory, m.OpenTrading("ABC"), m.SetSetting(m.Setting("priority-width", 100)))
    restored = Directory(decode(m.DirectorySnapshot, encode(directory.snapshot())))
    assert restored.snapshot() == directory.snapshot()
    assert exchange_status(restored, [], m.GaugeList()) == exchange_status(
        directory, [], m.GaugeList()
    )
    assert (restored.router.find(ABC).shard, restored.router.next_series_id()) == (1, 3)
