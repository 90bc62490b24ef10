"""Turns the words that people write, such as "buy" or "all-penny", into enum numbers."""

from beryl.model.errors import unknown


def number_of(word: str, words: dict[int, str], what: str) -> int:
    wanted = str(word).strip().lower().replace("_", "-")
    for number, known in words.items():
        if known == wanted:
            return number
    raise unknown(what, str(word), words.values())


def one_of(number: int, words: dict[int, str], what: str) -> int:
    if number not in words:
        raise unknown(what, str(number), words.values())
    return number
