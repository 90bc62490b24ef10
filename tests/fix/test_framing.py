"""Any bytes at all give messages, garbled stretches or a clear refusal, and nothing else."""

import contextlib
import random

import pytest

from beryl.fix.dialect import dialect
from beryl.fix.dictionary import Violation
from beryl.fix.formats import parse_timestamp
from beryl.fix.framing import MAX_BODY_BYTES, Framer, frame
from beryl.fix.instruments import Refusal
from beryl.fix.outgoing import Outgoing
from beryl.fix.reports import Reporter
from beryl.fix.requests import outline_of, request_in
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.rejections import rejection_of
from beryl.sandbox.machinery import Machinery
from tests.support.exchanges import CALL, PUT, open_exchange
from tests.support.fix import encoded, leg, received, series

HEADER = "34=2|49=US|52=20270104-14:30:00|56=BERYL"
LEGS = f"555=2|{leg(CALL, 1, '654=one|564=C')}|{leg(PUT, -2)}"
SIDES = "548=x|549=2|552=2|54=1|11=ag|38=50|204=0|54=2|11=co|38=50|1=acct"
SAMPLES = [
    f"35=D|{HEADER}|11=a|{series(CALL)}|54=1|38=5|40=2|44=1.05|59=1|18=o|1090=3|76=DNR|439=CLR",
    f"35=D|{HEADER}|11=b|{series(CALL)}|54=2|38=5|40=1|59=3|9385=4|204=8|77=C",
    f"35=AB|{HEADER}|11=c|{LEGS}|38=5|40=2|44=-0.05|9018=A P",
    f"35=s|{HEADER}|{series(CALL)}|{SIDES}|44=1.05|9040=2|9044=1.04",
    f"35=As|{HEADER}|{LEGS}|{SIDES}|44=0.05|18=X",
    f"35=F|{HEADER}|11=d|41=a|{series(CALL)}",
    f"35=F|{HEADER}|11=e|9100=35|55=XYZ",
    f"35=G|{HEADER}|11=f|41=a|{series(CALL)}|54=1|38=6|40=2|44=1.04",
    f"35=AC|{HEADER}|11=g|41=c|{LEGS}|38=6|40=2|44=0",
    f"35=i|{HEADER}|117=q|296=1|302=s|295=1|299=e|{series(PUT)}|132=1|133=2|134=10|135=10",
]
ODD_VALUES = [
    *["", "0", "-1", "1", "2", "42", "9" * 18, "9" * 19, "9" * 400, "-" + "9" * 18, ".", "-", "1."],
    *["0.00001", "99999999999999", "Y", "A", " ", "\xe9\xb2", "\x00", "+1 XYZ", "ES", "8=FIX.4.2"],
    *["20270230", "99991231-23:59:60.999999999", "00000000-00:00:00"],
]


def contents(messages):
    return [each and list(zip(each.tags, each.values, strict=True)) for each in messages]


def test_it_makes_no_difference_where_the_stream_is_cut():
    data = b"\r\n".join(map(encoded, SAMPLES))
    whole, framer = Framer().feed(data), Framer()
    assert len(whole) == len(SAMPLES) and None not in whole
    pieces = [each for at in range(len(data)) for each in framer.feed(data[at : at + 1])]
    assert contents(pieces) == contents(whole)


def test_a_data_field_may_hold_anything():
    [message] = Framer().feed(frame("35=A\x0195=8\x0196=a\x0110=0\x01b\x0198=0\x01"))
    assert (message.get(96), message.get(98)) == ("a\x0110=0\x01b", "0")


def test_a_long_message_is_refused_by_its_length_once_those_before_it_are_taken():
    framer = Framer()
    assert (
        len(framer.feed(encoded(SAMPLES[0]) + b"8=FIX.4.2\x019=%d\x01" % (MAX_BODY_BYTES + 1))) == 1
    )
    with pytest.raises(InputError, match="at most 65536 bytes"):
        framer.feed(b"")


@pytest.mark.parametrize("start", [b"", b"8=FIX.4.2\x019=20\x01", b"8=FIX"])
def test_endless_junk_is_not_kept(start):
    framer = Framer()
    framer.feed(start)
    for _ in range(100):
        framer.feed(b"x" * 10_000)
    assert framer.feed(encoded(SAMPLES[0]))[-1].type == "D"


@pytest.mark.parametrize(
    ("text", "stamp"),
    [
        ("19700101-00:00:01", 10**9),
        ("19700101-00:00:01.5", 15 * 10**8),
        ("19700101-00:00:00.000000007", 7),
        ("19700101-00:00:60", 60 * 10**9),
        *((each, -1) for each in ("19700101", "19700101-24:00:00", "19700101-00:00:01.", "")),
    ],
)
def test_timestamps(text, stamp):
    assert parse_timestamp(text) == stamp


@pytest.mark.parametrize("seed", range(5))
def test_damaged_bytes_never_give_a_message_that_was_not_sent(seed):
    pick, sent = random.Random(seed), contents(Framer().feed(b"".join(map(encoded, SAMPLES))))
    whole = 0
    for _ in range(400):
        data = bytearray(b"".join(map(encoded, pick.choices(SAMPLES, k=4))))
        at = pick.randrange(len(data))
        data[at : at + pick.choice((0, 1, 1, 30))] = pick.randbytes(pick.choice((0, 1, 1)))
        with contextlib.suppress(InputError):
            found = [each for each in contents(Framer().feed(bytes(data))) if each]
            assert all(each in sent for each in found)
            whole += len(found)
    assert whole > 1000


@pytest.mark.parametrize("seed", range(5))
def test_whatever_a_well_framed_message_holds_it_gets_a_valid_answer(seed):
    pick, tags, answers = random.Random(seed), list(dialect().fields), 0
    machinery, out = Machinery.restore(open_exchange().snapshot()), Outgoing("BERYL", "US", 1)
    reporter = Reporter(out, "fix", True, [])
    machinery.on_reports = lambda source, reports: reporter.tell(
        m.ReportBatch(source, 0, reports), 1
    )
    for number in range(1, 2000):
        pairs = [each.split("=") for each in pick.choice(SAMPLES).split("|") if each]
        for _ in range(pick.choice((0, 1, 1, 2))):
            at = pick.randrange(5, len(pairs))
            tag = pick.choice((pairs[at][0],) * 5 + (pick.choice(tags),))
            pairs[at : at + pick.choice((1, 1, 1, 0))] = pick.choice(
                ([], *[[(tag, pick.choice(ODD_VALUES))]] * 5)
            )
        body = "".join(
            f"{tag}={f'{value}{number}' if tag == '11' else value}\x01" for tag, value in pairs
        )
        [raw] = Framer().feed(frame(body))
        if raw is None:
            continue
        try:
            message = dialect().check(raw)
            request = request_in(message, str.upper)
        except Violation:
            continue
        except Refusal as refusal:
            if raw.type == "i":
                continue
            report = rejection_of(outline_of(message), refusal.reason, str(refusal))
            report.session = "fix"
            machinery.on_reports("", [report])
        else:
            request.number = number
            machinery.submit("M1" if raw.type == "i" else "A", "fix", [request])
        assert received(b"".join(each.message for each in out.take())), body
        answers += 1
    assert answers > 500
