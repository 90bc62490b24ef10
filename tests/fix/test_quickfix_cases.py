"""QuickFIX's acceptance cases for FIX 4.2 sessions, which lie outside the repository."""

import re
from collections import deque
from xml.etree import ElementTree

import pytest

from beryl.fix.dictionary import Dictionary, FieldType, Layout
from beryl.model.dates import SECOND
from tests.fix.acceptor import Echo
from tests.support.fix import timestamp
from tests.support.needs import DATA, market_data

SOH = "\x01"
# A case gives these as patterns, or for a message whose times are of another length.
_UNCOMPARED = {"9", "10", "52", "60", "122"}
_MOST_TICKS = 1000


@pytest.fixture(scope="module")
def standard():
    root = ElementTree.parse(market_data("fix42/FIX42.xml")).getroot()
    dictionary, tags = Dictionary(), {}
    for each in root.find("fields"):
        tags[each.get("name")] = tag = int(each.get("number"))
        values = {value.get("enum"): value.get("description") for value in each}
        known = {} if tag == 35 else values
        dictionary.fields[tag] = FieldType(tag, each.get("name"), each.get("type"), known)

    def layout_of(element):
        layout = Layout()
        for each in element:
            group = layout_of(each) if each.tag == "group" else None
            layout.add(tags[each.get("name")], each.get("required") == "Y", group)
        return layout

    dictionary.header, dictionary.trailer = (layout_of(root.find(e)) for e in ("header", "trailer"))
    dictionary.messages = {each.get("msgtype"): layout_of(each) for each in root.find("messages")}
    return dictionary


def completed(text, now):
    """A case leaves out the length and the checksum, unless they are to be wrong."""
    text = re.sub(
        r"<TIME([+-]\d+)?>", lambda at: timestamp(now + int(at[1] or 0) * SECOND)[:17], text
    )
    begin, _, body = text.partition(SOH)
    body, trailer = re.fullmatch(r"(.*?)((?<=\x01)10=\d+\x01)?", body).groups()
    text = begin + SOH + ("" if body.startswith("9=") else f"9={len(body)}{SOH}") + body
    return (text + (trailer or f"10={sum(text.encode()) % 256:03d}{SOH}")).encode()


def compared(text):
    pairs = (each.split("=", 1) for each in text.strip(SOH).split(SOH))
    return {tag: "" if tag in _UNCOMPARED else value for tag, value in pairs}


@pytest.mark.parametrize(
    "name", sorted(each.name for each in DATA.glob("fix42/sessions/*.def")) or ["*.def"]
)
def test_the_session_layer_passes(standard, name):
    ends, unread = {}, {}

    def may_log_on(logon):
        is_taken = any(each.session and not each.is_closed for each in ends.values())
        return logon.their_id == "TW42" and not is_taken

    def await_output(at):
        for _ in range(_MOST_TICKS):
            unread[at] += re.findall(r"8=FIX.*?\x0110=\d{3}\x01", ends[at].take().decode())
            if unread[at] or ends[at].is_closed:
                return
            ends[at].tick()
        pytest.fail("nothing happens")

    for line in market_data(f"fix42/sessions/{name}").read_text().splitlines():
        verb, at, text = re.fullmatch(r"(.?)(?:(\d),)?(.*)", line.strip("\r\n")).groups()
        if verb == "i" and text.strip() == "CONNECT":
            ends[at], unread[at] = Echo(standard, "ISLD", may_log_on), deque()
        elif verb == "I":
            ends[at].feed(completed(text, ends[at].now))
        elif verb == "E":
            await_output(at)
            got, wanted = compared(unread[at].popleft()), compared(completed(text, 0).decode())
            if got["35"] == "5":  # We say why.
                got.pop("58", None)
            assert got == wanted, line
        elif verb == "e":
            await_output(at)
            assert ends[at].is_closed and not unread[at]
