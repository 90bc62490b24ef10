"""Writes a new exchange folder: its config, its chain, and a token for each port."""

import json
from decimal import Decimal
from pathlib import Path

from beryl.client.folder import TOKENS_FOLDER, token_path
from beryl.config.reading import CONFIG_FILE
from beryl.config.schema import FeesSection, RateEntry
from beryl.journal.folder import write_privately
from beryl.listings.chain import Chain
from beryl.listings.writing import write_chain
from beryl.model.errors import InputError
from beryl.vocabulary.changes import hash_token, new_token

CHAIN_FILE = "listings.csv"
MEMBERS = {"ALPHA": "eem", "BRAVO": "eem", "MAKER": "lmm"}
PORTS = {
    "alpha": ("ALPHA", ["trading", "market-data"]),
    "bravo": ("BRAVO", ["trading", "market-data"]),
    "maker": ("MAKER", ["trading", "quoting", "market-data"]),
    "clearer": ("", ["drop"]),
    "viewer": ("", ["market-data"]),
    "feed": ("", ["feed"]),
    "operator": ("", ["operator"]),
}
# An example, and no exchange's real schedule.
FEES = FeesSection(
    marketing=Decimal("0.25"),
    rates=[
        RateEntry(origin="customer", trade="prime"),
        RateEntry(trade="prime", maker=Decimal("0.50"), taker=Decimal("0.05")),
        RateEntry(trade="opening"),
        RateEntry(origin="customer", maker=Decimal("-0.43"), taker=Decimal("0.50")),
        RateEntry(origin="market-maker", maker=Decimal("-0.30"), taker=Decimal("0.50")),
        RateEntry(maker=Decimal("-0.25"), taker=Decimal("0.50")),
    ],
)
_STANDBY_LINES = (
    "standby = true",
    'data = "data"',
    'standby_data = "data-b"  # Put it on another disk.',
)


def create_exchange(
    folder: Path, chain: Chain, shards: int, port: int, standby: bool = False
) -> None:
    for name in (CONFIG_FILE, CHAIN_FILE, TOKENS_FOLDER):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / TOKENS_FOLDER).mkdir(mode=0o700)
    write_chain(chain, folder / CHAIN_FILE)
    lines = [
        "version = 1",
        f"trading_date = {chain.trading_date}  # The first day.",
        f'chains = ["{CHAIN_FILE}"]',
        f"\n[cluster]\nshards = {shards}\ngateways = {2 if standby else 1}",
        *(_STANDBY_LINES if standby else ()),
        f'\n[gateway]\nhost = "127.0.0.1"\nport = {port}',
        '\n[fix]\ncomp_id = "BERYL"',
    ]
    lines.append("\n[fees]  # Dollars a contract. The first rate that fits applies.")
    lines.append(f'marketing = "{FEES.marketing}"\nrates = [')
    for rate in FEES.rates:
        keys = (f'{key} = "{value}"' for key, value in rate.model_dump(exclude_unset=True).items())
        lines.append(f"    {{ {', '.join(keys)} }},")
    lines.append("]")
    for listed in chain.classes.values():
        lines.append(f'\n[[classes]]\nunderlying = "{listed.underlying}"\nticks = "{listed.ticks}"')
        lines.append(f'style = "{listed.style}"')
    for mpid, role in MEMBERS.items():
        lines.append(f'\n[[members]]\nmpid = "{mpid}"\nrole = "{role}"')
    for name, (mpid, roles) in PORTS.items():
        token = new_token()
        save_token(folder, name, token)
        lines += [f'\n[[ports]]\nname = "{name}"', *([f'mpid = "{mpid}"'] if mpid else [])]
        lines += [f"firms = {json.dumps(list(MEMBERS))}"] if "drop" in roles else []
        lines += [f"roles = {json.dumps(roles)}", f'token_hash = "{hash_token(token)}"']
    (folder / CONFIG_FILE).write_text("\n".join(lines) + "\n", encoding="utf-8")


def save_token(folder: Path, port: str, token: str) -> None:
    write_privately(token_path(folder, port), f"{token}\n".encode())
