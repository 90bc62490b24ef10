"""Turns what a site says of itself into plain data."""

from typing import Any

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.words import word


def site_of(status: m.SiteStatus) -> dict[str, Any]:
    site, other = status.site or m.Site(), status.other and status.other.site
    parts = [_part(each) for each in status.parts]
    lags = [each["lag_seconds"] for each in parts if each["name"] == each["source"]]
    return {
        "role": word(e.SITE_ROLE_WORDS, site.role),
        "term": site.term,
        "paired": site.paired,
        "other": other and {"role": word(e.SITE_ROLE_WORDS, other.role), "term": other.term},
        "lag_seconds": max(lags) if site.role == e.SITE_ROLE_FOLLOWER and all(lags) else None,
        "alarms": [
            *filter(None, [status.deadlock, status.fault]),
            *(f"{part.name}: {each}" for part in status.parts for each in part.alarms),
        ],
        "parts": parts,
    }


def promotion_of(promotion: m.Promotion) -> dict[str, Any]:
    ends = [
        each.fields() | {"chain": each.chain.hex(), "following": _cursors(each.following)}
        for each in promotion.ends
    ]
    return {
        "term": promotion.term,
        "drained": promotion.drained,
        "synchronous": promotion.synchronous,
        "ends": ends,
    }


def _part(part: m.PartStatus) -> dict[str, Any]:
    shown = {k: v for k, v in part.fields().items() if k not in ("lag", "drained", "latencies")}
    shown["streams"] = [each.fields() for each in part.streams]
    lag = round(part.lag / SECOND, 6) if part.lag else None
    return shown | {"role": word(e.COPY_ROLE_WORDS, part.role), "lag_seconds": lag}


def _cursors(cursors: list[m.Cursor]) -> dict[str, int]:
    return {each.source: each.sequence for each in cursors}
