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


class Words(dict[str, int]):
    """The numbers of one enum by word. The usual spelling costs one lookup; others are tidied."""

    def __init__(self, words: dict[int, str], what: str) -> None:
        super().__init__((word, number) for number, word in words.items())
        self._words = words
        self._what = what

    def __missing__(self, word: str) -> int:
        return number_of(word, self._words, self._what)


def word(words: dict[int, str], number: int) -> str:
    """A value from a later version of the API reads as its number."""
    return words.get(number, str(number)) if number else ""
