"""Finds ICD-10 codes by code, title or everyday term, allowing for spelling and typing slips.

The everyday terms are model-compiled.
"""

import csv
import math
import re
import threading
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from core.icd10.catalogue import RETIRED_CATEGORIES, TAKES_PLACE_DIGIT, current_titles, title_of
from core.icd10.checks import never_underlying
from core.icd10.groups import ESTABLISHABLE
from core.icd10.words import ALSO_FOUND_BY, sense_of, spellings_of, words_of

# Shorter words are a slip away from too many others.
_ONE_SLIP_FROM, _TWO_SLIPS_FROM = 4, 8
MAX_QUERY_LENGTH = 100
MAX_MATCHES = 12
_START_OF_CODE = re.compile(r"([A-Z]\d\d?)(?:[.,]?(\d)\d?|\.)?[*†+]?", re.ASCII)
_indexing = threading.Lock()


class Vocabulary:
    def __init__(self, words: Iterable[str]) -> None:
        self.words = sorted(words)

    def meanings(self, typed: str, *, may_be_slip: bool) -> tuple[set[str], set[str]]:
        """The words that `typed` is, and those it begins. A slip is assumed only if none is."""
        spellings = spellings_of(typed)
        begun = {word for start in spellings for word in self._starting(start)}
        if begun or not may_be_slip:
            return begun & {*spellings, *(f"{word}s" for word in spellings)}, begun
        if whole := {self.words[index] for index in _nearest(typed, self.words)}:
            return whole, whole
        starts = [word[: len(typed)] for word in self.words]
        return set(), {self.words[index] for index in _nearest(typed, starts)}

    def _starting(self, start: str) -> list[str]:
        return self.words[
            bisect_left(self.words, start) : bisect_left(self.words, f"{start}\uffff")
        ]


def _nearest(typed: str, words: list[str]) -> list[int]:
    slips = (len(typed) >= _ONE_SLIP_FROM) + (len(typed) >= _TWO_SLIPS_FROM)
    near = process.extract(typed, words, scorer=OSA.distance, score_cutoff=slips, limit=None)
    return [index for _, distance, index in near if distance == near[0][1]]


class Match(NamedTuple):
    code: str
    title: str
    term: str = ""  # the everyday term that matched, if one did


class _Entry(NamedTuple):
    match: Match
    senses: list[str]  # of its words
    refused: bool
    establishable: bool


class _Hits(NamedTuple):
    """The entries that one typed word finds. Each set holds the one before."""

    typed: set[int]
    alike: set[int]  # with another form of the word, or a word of the same sense
    begun: set[int]


class _Index(NamedTuple):
    entries: list[_Entry]
    entries_with: dict[str, set[int]]
    entries_meaning: dict[str, set[int]]
    vocabulary: Vocabulary

    def hits(self, word: str) -> _Hits:
        alike = self.entries_meaning.get(sense_of(word), set())
        whole, begun = self.vocabulary.meanings(word, may_be_slip=not alike)
        typed = self._having(whole)
        return _Hits(typed, typed | alike, self._having(begun) | alike)

    def weight(self, sense: str) -> float:
        """A rare word tells more than a common one."""
        return math.log(len(self.entries) / len(self.entries_meaning[sense]))

    def _having(self, words: set[str]) -> set[int]:
        return set[int]().union(*(self.entries_with[word] for word in words))


def look_up(query: str) -> list[Match]:
    query = query[:MAX_QUERY_LENGTH]
    if typed := _START_OF_CODE.fullmatch("".join(query.split()).upper()):
        if typed[1] in RETIRED_CATEGORIES:
            return _by_words(RETIRED_CATEGORIES[typed[1]].split()[0])
        return _by_code(typed[1], typed[2])
    return _by_words(query)


@cache
def everyday_terms() -> list[tuple[str, str]]:
    """Codes with their terms. Of codes that share a term, the likelier is first."""
    lines = files("core.icd10").joinpath("everyday_terms.csv").read_text("utf-8").splitlines()
    return [
        (row["code"], term) for row in csv.DictReader(lines) for term in row["terms"].split(";")
    ]


def _by_code(category: str, digit: str | None) -> list[Match]:
    titles = current_titles()
    start = f"{category}.{digit}" if digit else category
    codes = sorted((code for code in titles if code.startswith(start)), key=len)
    if not codes and category in titles:
        codes = [start if TAKES_PLACE_DIGIT.holds(start) else category]
    return [Match(code, title_of(code)) for code in codes[:MAX_MATCHES]]


def _by_words(query: str) -> list[Match]:
    """Entries with every word typed, or if none of those can be given, with the most telling."""
    words = words_of(query)
    if not words:
        return []
    # The first searches after a start share one index, instead of each building its own.
    with _indexing:
        index = _index()
    found = _with_every_word(index, words)
    if all(index.entries[number].refused for number in found):
        found = _with_some_words(index, words) + found

    best: dict[str, Match] = {}
    for number in found:
        match = index.entries[number].match
        best.setdefault(match.code, match)
        if len(best) == MAX_MATCHES:
            break
    return list(best.values())


def _with_every_word(index: _Index, words: list[str]) -> list[int]:
    """A word as typed counts for more than one of like sense, and that more than a beginning."""
    hits, senses = map(index.hits, words), list(map(sense_of, words))
    typed, alike, found = (set.intersection(*each) for each in zip(*hits, strict=True))

    def rank(number: int) -> tuple[int, ...]:
        entry = index.entries[number]
        in_full = len(entry.senses) == len(words)
        merits = (
            not entry.refused,
            entry.senses == senses,  # "fell from a tree" is not "a tree fell"
            in_full and number in typed,
            in_full and number in alike,
            entry.establishable,
            entry.match.term,
            number in typed,
            number in alike,
        )
        return *(not merit for merit in merits), number

    return sorted(found, key=rank)


def _with_some_words(index: _Index, words: list[str]) -> list[int]:
    """Entries that the phrase says most of, or that hold most of its words.

    No slip is assumed here, since an idle word would then suggest a cause: "wire" is not "fire".
    """
    shared: dict[int, list[float]] = defaultdict(list)
    for sense in sorted(set(map(sense_of, words))):
        for number in index.entries_meaning.get(sense, ()):
            shared[number].append(index.weight(sense))

    ranked = []
    for number, weights in shared.items():
        entry = index.entries[number]
        share = min(sum(weights) / sum(map(index.weight, entry.senses)), 1)
        if share > 0.5 or len(weights) > len(words) / 2:
            ranked.append((entry.refused, -sum(weights) * (1 + share), number))
    return [number for *_, number in sorted(ranked)]


@cache
def _index() -> _Index:
    """Entries are in the order that breaks ties: terms, categories, then shorter wording."""
    titles = current_titles()
    terms = sorted(everyday_terms(), key=lambda pair: len(words_of(pair[1])))
    matches = [Match(code, titles[code], term) for code, term in terms]
    matches += sorted(
        (Match(code, title) for code, title in titles.items()),
        key=lambda match: (len(match.code), len(match.title)),
    )
    entries: list[_Entry] = []
    entries_with: dict[str, set[int]] = defaultdict(set)
    entries_meaning: dict[str, set[int]] = defaultdict(set)
    for number, match in enumerate(matches):
        words = words_of(match.term or match.title)
        refused = never_underlying(match.code) is not None
        senses = list(map(sense_of, words))
        entries.append(_Entry(match, senses, refused, ESTABLISHABLE.holds(match.code)))
        for word in words:
            for synonym in (word, *ALSO_FOUND_BY.get(word, ())):
                entries_meaning[sense_of(synonym)].add(number)
                for spelling in spellings_of(synonym):
                    entries_with[spelling].add(number)
    return _Index(entries, dict(entries_with), dict(entries_meaning), Vocabulary(entries_with))
