"""Splits scenario files into scenarios and statements, and reads a statement word by word."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from beryl.model.errors import InputError, unknown
from beryl.model.prices import parse_price, to_decimal
from beryl.textfile import read_text

MAX_FILE_MIB = 16


@dataclass(frozen=True)
class Statement:
    line: int
    words: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join(self.words)


@dataclass
class Scenario:
    path: Path
    line: int
    title: str
    statements: list[Statement] = field(default_factory=list)


def find_files(paths: Iterable[Path]) -> list[Path]:
    found: list[Path] = []
    for path in paths:
        if path.is_dir():
            found += sorted(each for each in path.rglob("*") if each.suffix.lower() == ".scn")
        else:
            found.append(path)
    return found


def read_scenarios(path: Path) -> list[Scenario]:
    """Each scenario begins with the statements above the file's first."""
    shared: list[Statement] = []
    scenarios: list[Scenario] = []
    for line, text in enumerate(read_text(path, MAX_FILE_MIB).split("\n"), 1):
        words = tuple(text.partition("#")[0].split())
        if words and words[0].lower() == "scenario":
            scenarios.append(Scenario(path, line, " ".join(words[1:]), list(shared)))
        elif words:
            (scenarios[-1].statements if scenarios else shared).append(Statement(line, words))
    if not scenarios:
        raise InputError(f'{path} has no line that starts with "scenario"')
    return scenarios


class Words:
    """The words of a statement that have yet to be read. Keywords may be in either case."""

    def __init__(self, statement: Statement) -> None:
        self._words = list(statement.words)

    def __bool__(self) -> bool:
        return bool(self._words)

    def name(self, what: str) -> str:
        if not self._words:
            raise InputError(f"the {what} is missing")
        return self._words.pop(0)

    def keyword(self, what: str, choices: Iterable[str]) -> str:
        word = self.name(what).lower()
        if word not in choices:
            raise unknown(what, word, choices)
        return word

    def number(self, what: str) -> int:
        return number(self.name(what), what)

    def price(self) -> Decimal:
        word = self.name("price")
        if not word.startswith("@"):
            raise InputError(f'"{word}" is not a price such as @1.05')
        return price(word[1:])

    def size_at_price(self) -> tuple[int, Decimal] | None:
        """10@1.05, or None for a dash."""
        word = self.name("SIZE@PRICE")
        if word == "-":
            return None
        size, at, amount = word.partition("@")
        if not at:
            raise InputError(f'"{word}" is neither SIZE@PRICE nor -')
        return number(size, "size"), price(amount)

    def is_next(self, keyword: str) -> bool:
        return bool(self._words) and self._words[0].lower() == keyword

    def skip(self, keyword: str) -> bool:
        """Reads the keyword if it comes next."""
        found = self.is_next(keyword)
        if found:
            del self._words[0]
        return found

    def rest(self) -> list[str]:
        words, self._words = self._words, []
        return words

    def names(self, flags: Container[str] = ()) -> list[str]:
        """The words up to the first option."""
        names = []
        while self._words and "=" not in self._words[0] and self._words[0] not in flags:
            names.append(self._words.pop(0))
        return names

    def options(self, valued: Iterable[str], flags: Iterable[str] = ()) -> dict[str, str]:
        """The remaining words: NAME=VALUE for those in `valued`, and bare `flags`."""
        options: dict[str, str] = {}
        for word in self.rest():
            name, equals, value = word.partition("=")
            name = name.lower()
            if name not in (valued if equals else flags):
                raise unknown("option", word, [*(f"{each}=" for each in valued), *flags])
            if name in options:
                raise InputError(f'"{name}" is given twice')
            options[name] = value
        return options

    def end(self) -> None:
        if self._words:
            raise InputError(f'unknown word "{self._words[0]}"')


def number(word: str, what: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,15}", word):
        raise InputError(f'{what} "{word}" is not a whole number')
    return int(word)


def price(word: str) -> Decimal:
    return to_decimal(parse_price(word))
