"""Generated chains, exported chains, tick tables and the command."""

import datetime
from collections import defaultdict

import pytest

from beryl.directory.calendar import trading_day_from
from beryl.listings.generating import generate_chain
from beryl.listings.reading import read_chains
from beryl.model.dates import to_date
from beryl.model.enums import RIGHT_CALL
from tests.listings.samples import markets, read
from tests.support.commands import beryl, beryl_json


# A Saturday, a Friday, and the week before Good Friday.
@pytest.mark.parametrize("day", ["2025-09-27", "2025-10-17", "2026-03-25"])
def test_a_generated_chain_is_plausible(day):
    chain = generate_chain(datetime.date.fromisoformat(day))
    assert len(chain.listings()) == 1008
    ticks = [each.ticks for each in chain.classes.values()]
    assert ticks == ["all-penny", "penny", "penny", "nickel"]
    ladders = defaultdict(list)
    for each in chain.listings():
        expiry = to_date(each.series.expiry)
        assert chain.trading_date < expiry == trading_day_from(expiry)
        assert 0 <= each.bid < each.ask
        ladders[each.series.root, expiry, each.series.right].append(each)
    for (_, _, right), ladder in ladders.items():
        ladder.sort(key=lambda each: each.series.strike, reverse=right == RIGHT_CALL)
        # No option can be sold for more than one that is further in the money costs.
        assert all(
            each.bid <= deeper.ask for at, each in enumerate(ladder) for deeper in ladder[at:]
        )


def test_the_listings_of_a_new_exchange_load_back_the_same(tmp_path):
    beryl("init", tmp_path, "--date", "2025-09-25")
    assert read_chains([tmp_path / "listings.csv"]) == generate_chain(datetime.date(2025, 9, 25))


@pytest.mark.parametrize(
    ("bid", "ask", "ticks"),
    [
        ("2.95", "3.10", "nickel"),
        ("2.95", "3.05", "penny"),
        ("2.99", "3.10", "penny"),
        ("2.95", "3.01", "all-penny"),
        ("", "", "penny"),
    ],
)
def test_the_tick_table_is_the_coarsest_that_fits(tmp_path, bid, ask, ticks):
    chain = read(tmp_path, f"symbol,bid,ask\nXYZ251017C00050000,{bid},{ask}\n")
    assert chain.classes["XYZ"].ticks == ticks


TEXT = """\
date;underlying;root;expiry;type;strike;bid;ask
25.09.2025;BRK.B;BRKB;17.10.2025;C;452,5;1,1;1,2
25.09.2025;SPX;SPXW;17.10.2025;P;5000;;0,05
25.09.2025;XYZ;XYZ1;17.10.2025;P;3,335;1;2
25.09.2025;XYZ;XYZ;17.10.2025;P;5O;1;2
"""


def test_the_command_reports_and_exports(tmp_path):
    original = read(tmp_path, TEXT)
    report = beryl_json("chain", tmp_path / "chain.csv", "--export", tmp_path / "clean.csv")
    assert (report["series"], report["underlyings"], report["skipped"]) == (3, 3, 1)
    assert report["skipped_rows"][0]["detail"] == 'strike "5O" is not a number'
    exported = read_chains([tmp_path / "clean.csv"])
    assert (exported.date, exported.classes) == (original.date, original.classes)
    assert markets(exported)["BRKB251017C00452500"] == ("BRK.B", 110, 120)


def test_the_command_does_not_export_over_its_input(tmp_path):
    path = tmp_path / "chain.csv"
    path.write_text(TEXT)
    done = beryl("chain", path, "--export", path, "--json", status=2)
    assert done.stderr == f"beryl: --export would overwrite {path}, which is being read\n"
    assert (done.stdout, path.read_text()) == ("", TEXT)
