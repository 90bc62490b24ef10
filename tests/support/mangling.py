"""Seeded damage to bytes and to text."""

import os
import re

# Multiplies the rounds of every fuzz test.
EFFORT = int(os.environ.get("BERYL_TEST_EFFORT", "1"))
_ODD_WORDS = [
    *("", "0", "-1", "1e999", "nan", "inf", "9" * 20, "9" * 5000, "0." + "0" * 40 + "1", "1_0"),
    *("99999.99", "999999", "9999-12-31", "0001-01-01", "2027-02-30", "00/00/00", "²", "٣", "İ"),
    *('"', "'", "\\", "@", "=", "[", "]]", "{", ",", ";", "\t", "\n", "%s", "{0}", "x" * 300),
]


def mangled_bytes(pick, data):
    data = bytearray(data)
    for _ in range(pick.choice((1, 1, 2, 5))):
        at, other = pick.randrange(len(data) + 1), pick.randrange(len(data) + 1)
        data[at : at + pick.choice((0, 1, 1, 1, 4, 60))] = pick.choice(
            (b"", pick.randbytes(1), b"\0", b"\xff" * 9, data[other : other + 20])
        )
    return bytes(data)


def mangled_text(pick, text):
    """Words change places, or give way to odd ones."""
    words = re.findall(r"[\w.-]+|[^\w.-]", text)
    places = [at for at, word in enumerate(words) if word != " "]
    for at in pick.sample(places, pick.choice((1, 1, 2, 4))):
        words[at] = pick.choice(pick.choice((_ODD_WORDS, _ODD_WORDS, words)))
    return "".join(words)
