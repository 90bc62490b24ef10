"""The config file as people save it and mistype it."""

import datetime
import re

import pytest

from beryl.config.creating import create_exchange
from beryl.config.entries import config_entries
from beryl.config.reading import MAX_FILE_MIB, read_config
from beryl.listings.generating import generate_chain
from beryl.model.errors import InputError
from beryl.ops.local import spec_of
from tests.support.needs import ROOT

CLEAN = """\
# Société
trading_date = 2025-09-25

[settings]
priority-width = 0.25

[[members]]
mpid = "MAKER"
role = "lmm"

[[classes]]
underlying = "XYZ"
ticks = "all-penny"
plmm = "MAKER"
symbols = ["XYZ251017C00050000"]
"""


def entries(folder, content):
    (folder / "beryl.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return config_entries(read_config(folder))


def test_entries_come_in_an_order_that_can_be_applied(tmp_path):
    found = {each.entry.key: each.change for each in entries(tmp_path, CLEAN)}
    assert list(found) == [
        "trading_date",
        "cluster.risk_partitions",
        "setting priority-width",
        "member MAKER",
        "class XYZ",
        "series of XYZ, part 1",
        "opening of XYZ",
    ]
    assert found["trading_date"].date == 20250925
    assert found["setting priority-width"].setting.value == 2500


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "no-break spaces": CLEAN.replace(" = ", "\u00a0=\u00a0"),
    "quoted date": CLEAN.replace("2025-09-25", '"2025-09-25"'),
    "quoted price": CLEAN.replace("0.25", '"$0.25"'),
    "other case": CLEAN.replace("all-penny", "ALL_PENNY").replace('"XYZ"', '"xyz"'),
}


@pytest.mark.parametrize("form", SAVED)
def test_reads_the_same_as_a_clean_file(tmp_path, form):
    assert entries(tmp_path, SAVED[form]) == entries(tmp_path, CLEAN)


REFUSED = {
    "beryl.toml is empty": " \n",
    "(at line 2, column": CLEAN.replace("2025-09-25", "09/25/2025"),
    "use straight quotation marks": CLEAN.replace('"lmm"', "\u201clmm\u201d"),
    "backslashes in 'single quotes'": 'chains = ["C:\\Users\\chain.csv"]\n',
    "nested too deeply": "chains = " + "[" * 5000,
    "5000 digits": "version = " + "9" * 5000,
    'classes[1]: unknown key "tick"; did you mean "ticks"?': CLEAN.replace("ticks", "tick"),
    'members[1]: unknown key "mpdi"': CLEAN.replace("mpid", "mpdi"),
    "members[1].mpid is missing": CLEAN.replace('mpid = "MAKER"', ""),
    "gateway.tls.key is missing": '[gateway.tls]\ncertificate = "a.pem"',
    "cluster.shards: input should be greater than or equal to 1, not 0": "cluster.shards = 0",
    "version: input should be less than or equal to 1, not 2": "version = 2",
    'class XYZ: unknown tick table "dime"': CLEAN.replace("all-penny", "dime"),
    "must be an LMM": CLEAN.replace('lmm"', 'rmm"'),
    "from 0.01 to 5.00, not 9.00": CLEAN.replace("0.25", "9"),
    "is not an OCC symbol": CLEAN.replace("C00050000", "C50"),
    "member MAKER is in the config twice": CLEAN + '[[members]]\nmpid = "MAKER"',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        entries(tmp_path, REFUSED[cause])


def test_a_missing_or_huge_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="beryl init writes one"):
        read_config(tmp_path)
    with pytest.raises(InputError, match="limit of 16 MiB"):
        entries(tmp_path, b"#" * ((MAX_FILE_MIB << 20) + 1))


def test_a_new_exchange_has_a_config_that_lists_its_chain(tmp_path):
    chain = generate_chain(datetime.date(2025, 9, 25))
    create_exchange(tmp_path, chain, 2, 0)
    found = config_entries(read_config(tmp_path), chain)
    lists = [each.change.symbols for each in found if each.entry.key.startswith("series")]
    assert lists == [list(each.listings) for each in chain.classes.values()]
    with pytest.raises(InputError, match="exists already"):
        create_exchange(tmp_path, chain, 2, 0)


def test_the_production_example_has_standbys_on_a_second_disk():
    folder = ROOT / "deploy" / "production"
    config = read_config(folder)
    spec = spec_of(config, folder)
    assert spec.folder_of("shard-3").parent != spec.folder_of("shard-3.b").parent
    assert len(spec.gateways) == 2 and all(each.tls for each in spec.gateways)
    assert config_entries(config)


def gateways_of(tmp_path, text):
    (tmp_path / "beryl.toml").write_text(f"[cluster]\ngateways = 3\n{text}")
    return spec_of(read_config(tmp_path), tmp_path).gateways


def test_fix_and_udp_are_off_until_asked_for_and_are_shared_among_the_gateways(tmp_path):
    assert {(each.fix, each.udp) for each in gateways_of(tmp_path, "")} == {(None, None)}
    gateways = gateways_of(tmp_path, '[fix]\n[udp]\na = "239.1.1.1:30"\nb = " 127.0.0.1:40 "')
    assert [each.fix_address for each in gateways] == [f"127.0.0.1:{7750 + n}" for n in range(3)]
    channels = [each.udp and each.udp.channels for each in gateways]
    assert channels == [(("239.1.1.1", 30),), (("127.0.0.1", 40),), None]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('[fix]\ncomp_id = "A B"', 'fix.comp_id "A B" is not'),
        ('[udp]\na = "239.1.1.1"', "udp.a must be HOST:PORT"),
        ('[udp]\na = "feed.example:30"', "the host of udp.a must be an IPv4 address"),
        ('[udp]\na = "127.0.0.1:65534"', "udp.a takes 4 ports"),
        ('[udp]\na = "127.0.0.1:30"\nb = "127.0.0.1:32"', "udp.a and udp.b must not share"),
        ('[udp]\na = "127.0.0.1:30"\nfeeds = ["depth"]', 'unknown feed "depth"'),
    ],
)
def test_a_bad_fix_or_udp_table_is_named(tmp_path, text, fault):
    with pytest.raises(InputError, match=fault):
        gateways_of(tmp_path, text)
