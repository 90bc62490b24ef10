"""Every route with no token, the wrong role and another firm's token, and with bad input."""

import http.client
import inspect
import json
from urllib.parse import urlsplit

import pytest

from beryl.client.folder import read_endpoints
from beryl.console.verbs import VERBS

READS = (
    "me",
    "market?class=XYZ",
    "member",
    "operator",
    "report?kind=fees",
    "report?kind=fees&scope=exchange",
)
ARGUMENTS = {
    "symbol": "XYZ270820C00050000",
    "side": "buy",
    "size": 1,
    "price": "1.00",
    "id": "a",
    "trade_id": 1000,
    "source": "shard-0",
    "subject": "ALPHA",
    "metric": "orders",
    "limit": 1,
    "window": "1s",
    "mpid": "ALPHA",
    "firm": "ALPHA",
}


def ask(live, path, port=None, body=None, source="127.0.0.1", **headers):
    place = urlsplit(read_endpoints(live.folder).console).netloc
    connection = http.client.HTTPConnection(place, source_address=(source, 0))
    headers |= {"Authorization": f"Bearer {port.token}"} if port else {}
    body = json.dumps(body) if isinstance(body, dict | list) else body
    connection.request("GET" if body is None else "POST", path, body, headers)
    answer = connection.getresponse()
    text = answer.read().decode()
    connection.close()
    assert "default-src 'self'" in answer.getheader("Content-Security-Policy")
    return answer.status, text


def needed(verb):
    parameters = inspect.signature(VERBS[verb]).parameters.values()
    return {each.name: ARGUMENTS[each.name] for each in parameters if each.default is each.empty}


def test_no_route_serves_a_caller_without_its_role(live):
    calls = [(each, None) for each in READS] + [(f"do/{each}", needed(each)) for each in VERBS]
    feed, fenced = live.initial_port("feed"), live.new_port("operator", allow="127.0.0.2")
    for path, body in calls:
        assert ask(live, f"/api/{path}", None, body)[0] == 401, path
        assert ask(live, f"/api/{path}", fenced, body)[0] == 403, path
        assert ask(live, f"/api/{path}", feed, body)[0] == (200 if path == "me" else 403), path
    assert ask(live, "/api/me", fenced, source="127.0.0.2")[0] == 200
    assert ask(live, "/api/me", fenced, source="127.0.0.3")[0] == 403
    member = live.new_member()
    for verb in "nullify", "adjust", "halt", "resume", "switch_over", "set_rpm", "reset_rpm":
        assert ask(live, f"/api/do/{verb}", member, needed(verb))[0] == 403
    for path in "operator", "report?kind=trades", "report?kind=fees&scope=exchange":
        assert ask(live, f"/api/{path}", member)[0] == 403


def test_another_firm_sees_and_changes_nothing(live):
    symbol, owner, stranger = live.new_class().symbol, live.client(), live.new_member()
    owner.order(symbol, "buy", 5, "1.00", id="secret")
    [fill] = live.client().order(symbol, "sell", 1, "1.00").fills
    for path in "member", "report?kind=audit", "report?kind=gtc", "report?kind=eem":
        status, text = ask(live, f"/api/{path}", stranger)
        assert status == 200 and "secret" not in text and symbol not in text
    assert (
        "rejected" in ask(live, "/api/do/cancel", stranger, {"id": "secret", "symbol": symbol})[1]
    )
    for verb in "review", "reallocate":
        assert ask(live, f"/api/do/{verb}", stranger, {"trade_id": fill.trade_id})[0] == 400
    assert owner.status("secret").leaves == 4


def test_another_site_is_refused_even_with_a_token(live):
    status, text = ask(live, "/api/do/unblock", live.new_member(), {}, Origin="http://127.0.0.1:1")
    assert status == 403 and "another site" in text


@pytest.mark.parametrize(
    ("path", "body", "fault"),
    [
        ("do/order", "{", "not JSON"),
        ("do/order", [], "JSON object"),
        ("do/order", "[" * 5000, "not JSON"),
        ("do/order", " " * 20_000, "at most 16,384 bytes"),
        ("do/order", {"symbol": "X"}, "cannot take these arguments"),
        ("do/order", needed("order") | {"price": 1.1}, "not exact"),
        ("do/order", needed("order") | {"size": 10**30}, "out of range"),
        ("do/order", needed("order") | {"side": {}}, ""),
        ("do/cancel", {"id": "\ud800"}, "short line of text"),
        ("do/add_port", {}, "unknown verb"),
        ("market?class=NONE", None, "NONE"),
        ("market?class=XYZ&first=x", None, "whole numbers"),
        ("report?kind=fees&period=--help", None, "not a period"),
        ("report?kind=--help", None, "unknown report"),
    ],
    ids=range(14),
)
def test_bad_input_is_named(live, path, body, fault):
    status, text = ask(live, f"/api/{path}", live.initial_port("alpha"), body)
    assert status == 400 and fault in json.loads(text)["error"]


def test_only_its_own_files_are_served(live):
    assert [ask(live, each)[0] for each in ("/", "/main.js", "/routes.py", "/..")] == [
        200,
        200,
        404,
        404,
    ]
