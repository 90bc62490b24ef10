"""The FIX session specification, in our own dialect."""

import random

import pytest

from beryl.fix.dialect import as_xml, dialect
from beryl.model import messages as m
from beryl.model.dates import SECOND
from tests.fix.acceptor import START, Echo
from tests.support.commands import beryl
from tests.support.fix import encoded, received, timestamp
from tests.support.needs import ROOT

ORDER = "11=a|55=XYZ|54=1|38=1|40=1"
AGAIN = f"43=Y|122={timestamp(START)}"


class Talk(Echo):
    def __init__(self, logon="108=30", number=1, **saved):
        super().__init__(
            dialect(), "BERYL", saved=m.FixState(**{"next_in": 1, "next_out": 1, **saved})
        )
        self.greeting = self.say("A", number, f"98=0|{logon}")

    def text(self, type, number, fields=""):
        return f"35={type}|34={number}|49=US|52={timestamp(self.now)}|56=BERYL|{fields}"

    def say(self, type, number, fields=""):
        return self.hear(self.text(type, number, fields))

    def hear(self, text):
        self.feed(encoded(text))
        return received(self.take())

    def wait(self, seconds):
        for _ in range(round(seconds * 10)):
            self.tick()
        return received(self.take())

    @property
    def ids(self):
        return [each.get(11) for each in self.delivered]


def check(messages, *wanted):
    assert len(messages) == len(wanted), messages
    for message, text in zip(messages, wanted, strict=True):
        message.has(text)


def test_a_logon_is_answered_and_a_logout_confirmed():
    talk = Talk("108=7|141=Y")
    check(talk.greeting, "35=A|34=1|49=BERYL|56=US|108=7|141=Y")
    check(talk.say("5", 2), "35=5|34=2|58=")
    assert talk.is_closed and talk.session.next_in == 3


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("35=A", "35=0"),
        ("56=BERYL", "56=OTHER"),
        ("52=2027", "52=2026"),
        ("34=1", "34=0"),
        ("|108=30", ""),
    ],
)
def test_a_bad_first_message_gets_no_answer(old, new):
    echo = Echo(dialect(), "BERYL")
    text = f"35=A|34=1|49=US|52={timestamp(START)}|56=BERYL|98=0|108=30"
    assert old in text
    echo.feed(encoded(text.replace(old, new)))
    assert echo.is_closed and not echo.take()


def test_a_logon_that_is_too_low_is_told_what_to_do():
    talk = Talk(next_in=9, next_out=4)
    check(talk.greeting, "35=5|34=4")
    assert "expecting 9 but received 1; ResetSeqNumFlag" in talk.greeting[0][58]
    assert talk.wait(2) == [] and talk.is_closed


def test_silence_brings_heartbeats_then_a_test_request_and_then_the_end():
    talk = Talk("108=10")
    check(talk.wait(10), "35=0|34=2")
    check(talk.wait(2), "35=1|34=3")
    check(talk.say("0", 2, "112=TEST"))
    check(talk.wait(23.9), "35=0", "35=1")
    assert not talk.is_closed
    assert talk.wait(0.1) == [] and talk.is_closed


def test_messages_beyond_a_gap_wait_for_it_and_each_is_delivered_once():
    talk = Talk()
    check(talk.say("D", 4, ORDER.replace("=a", "=d")), "35=2|7=2|16=0")
    check(talk.say("D", 5, ORDER.replace("=a", "=e")))
    talk.say("D", 2, f"{AGAIN}|{ORDER}")
    talk.say("4", 3, f"{AGAIN}|123=Y|36=4")
    talk.say("D", 4, f"{AGAIN}|{ORDER}")
    talk.say("D", 5, f"{AGAIN}|{ORDER}")
    assert talk.ids == ["a", "d", "e"]


def test_a_second_gap_is_asked_for_and_so_is_one_that_is_never_filled():
    talk = Talk("108=10")
    check(talk.say("0", 3) + talk.say("0", 6), "35=2|7=2")
    check(talk.say("0", 2, AGAIN), "35=2|7=4")
    asked = [e for number in range(7, 13) for e in talk.wait(5) + talk.say("0", number)]
    check([each for each in asked if each[35] == "2"], "7=4")


def test_more_early_messages_than_are_kept_come_again_with_the_resend():
    talk, numbers = Talk(), range(2, 1500)
    for number in numbers[1:]:
        talk.feed(encoded(talk.text("D", number, ORDER.replace("=a", f"={number}"))))
    for number in numbers:
        talk.feed(encoded(talk.text("D", number, f"{AGAIN}|{ORDER}".replace("=a", f"={number}"))))
    assert talk.ids == list(map(str, numbers))


def test_a_resend_repeats_orders_and_fills_the_gaps_between():
    talk = Talk()
    [first] = talk.say("D", 2, ORDER)
    talk.say("1", 3, "112=x")
    talk.say("1", 4, "112=y")
    talk.wait(3)
    again = talk.say("2", 5, "7=1|16=0")
    check(again, "35=4|34=1|36=2|123=Y|43=Y", f"35=D|34=2|43=Y|122={first[52]}", "35=4|34=3|36=5")
    assert again[1][52] > first[52]
    check(talk.say("2", 6, "7=2|16=2"), "35=D|34=2")
    check(talk.say("2", 7, "7=4|16=999999"), "35=4|34=4|36=5")


def test_a_resend_request_beyond_a_gap_is_answered_first():
    check(Talk().say("2", 5, "7=1|16=0"), "35=4|34=1|36=2", "35=2|34=2|7=2")


def test_what_an_earlier_connection_answered_is_not_answered_again():
    talk = Talk(number=5, next_in=2, next_out=7, answered=[3])
    check(talk.greeting, "35=A|34=7", "35=2|7=2")
    for number in 2, 3, 4:
        talk.say("D", number, f"{AGAIN}|{ORDER}".replace("=a", f"={number}"))
    assert talk.ids == ["2", "4"] and talk.session.next_in == 6


@pytest.mark.parametrize(
    ("type", "fields", "answer"),
    [
        ("D", f"{ORDER}|4321=x", "373=0|371=4321"),
        ("D", "11=a|55=XYZ|54=1|40=1", "373=1|371=38"),
        ("D", f"43=Y|{ORDER}", "373=1|371=122"),
        ("D", f"{ORDER}|112=x", "373=2|371=112"),
        ("D", f"{ORDER}|58=", "373=4|371=58"),
        ("D", f"{ORDER}|59=7", "373=5|371=59"),
        ("D", f"{ORDER}|18=o Z", "373=5|371=18"),
        ("D", f"{ORDER}|44=1,05", "373=6|371=44"),
        ("D", f"{ORDER}|44=1e3", "373=6|371=44"),
        ("D", f"{ORDER}|60=20270230-10:00:00", "373=6|371=60"),
        ("D", f"{ORDER}|9732=yes", "373=6|371=9732"),
        ("D", f"{ORDER}|38=2", "58=Tag appears more than once|371=38|373="),
        ("D", f"{ORDER}|50=A", "58=Tag specified out of required order|371=50"),
        ("AB", "11=a|38=1|40=1|555=2|600=X|608=OC|623=1|624=1", "371=555|373="),
        ("AB", "11=a|38=1|40=1|555=1|600=X|608=OC|624=1", "373=1|371=623"),
        ("ZZ", "", "373=11|372=ZZ"),
        ("2", "7=9|16=0", "373=5|371=7"),
        ("4", "123=Y|36=2", "373=5|371=36"),
        ("D", f"115=HUB|116=DESK|{ORDER}|59=7", "128=HUB|129=DESK"),
    ],
)
def test_an_invalid_message_is_rejected_and_uses_its_number(type, fields, answer):
    talk = Talk()
    check(talk.say(type, 2, fields), f"35=3|45=2|{answer}")
    check(talk.say("1", 3, "112=x"), "35=0|112=x")
    assert not talk.delivered


def test_a_reset_moves_the_sequence_on_and_never_back():
    talk = Talk()
    check(talk.say("4", 77, "36=10") + talk.say("1", 10, "112=x"), "35=0")
    check(talk.say("4", 11, "36=3") + talk.say("1", 11, "112=x"), "35=3|373=5", "35=0")


@pytest.mark.parametrize(
    ("old", "new", "answers"),
    [
        ("34=2", "34=1", ["35=5"]),
        ("34=2|", "", ["35=5"]),
        ("49=US", "49=THEM", ["35=3|373=9", "35=5"]),
        ("52=2027", "52=2028", ["35=3|373=10", "35=5"]),
        ("11=a", f"43=Y|122={timestamp(START + SECOND)}|11=a", ["35=3|373=10", "35=5"]),
        ("35=D", "35=A|98=0|108=30", ["35=3"]),
    ],
)
def test_a_message_that_cannot_be_trusted_is_not_acted_on(old, new, answers):
    talk = Talk()
    check(talk.hear(talk.text("D", 2, ORDER).replace(old, new)), *answers)
    talk.wait(2)
    assert talk.is_closed == (answers[-1] == "35=5") and not talk.delivered


def test_another_version_or_a_second_logon_ends_the_session():
    talk = Talk()
    check(talk.say("A", 2, "98=0|108=30"), "35=5")
    talk, message = Talk(), bytearray(encoded(talk.text("0", 2)))
    message[8], message[-4:-1] = ord("4"), b"%03d" % ((int(message[-4:-1]) + 2) % 256)
    talk.feed(bytes(message))
    check(received(talk.take()), "35=5|58=BeginString must be FIX.4.2")


@pytest.mark.parametrize("seed", range(20))
def test_over_a_line_that_loses_garbles_and_splits_every_order_arrives_once(seed):
    pick, talk, orders = random.Random(seed), Talk(), {}

    def carry(number, fields):
        data = bytearray(encoded(talk.text("D" if "11=" in fields else "0", number, fields)))
        if pick.random() < 0.1:
            data[pick.randrange(20, len(data) - 8)] ^= 1 << pick.randrange(7)
        cut = pick.randrange(len(data))
        for part in [] if pick.random() < 0.1 else (data[:cut], data[cut:]):
            talk.feed(bytes(part))

    for number in range(2, 400):
        orders[number] = ORDER.replace("=a", f"={number}") if number < 100 else ""
        carry(number, orders[number])
        for asked in (each for each in talk.wait(9) if each[35] == "2"):
            for old in range(int(asked[7]), number + 1):
                carry(old, f"{AGAIN}|{orders[old]}")
    assert talk.ids == [str(each) for each in range(2, 100)]


def test_the_data_dictionary_in_the_manual_is_the_dialect():
    published = (ROOT / "docs" / "beryl-fix42.xml").read_text()
    assert published == as_xml(dialect()) + "\n" == beryl("fix-dictionary").stdout
