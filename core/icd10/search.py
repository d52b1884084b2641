"""Finds ICD-10 codes by code, title or everyday term, allowing for spelling and typing slips.

The everyday terms are model-compiled.
"""

import csv
import re
import unicodedata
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

_FILLERS = frozenset({"of", "the", "and", "or", "in", "by", "to", "from", "with", "on", "due"})
_BRITISH = re.compile(r"[ao](?=e)|(?<=\w\wo)u(?=rs?$)")
# Shorter words are a slip away from too many others.
_ONE_SLIP_FROM, _TWO_SLIPS_FROM = 4, 8
MAX_QUERY_LENGTH = 100
MAX_MATCHES = 12
_START_OF_CODE = re.compile(r"([A-Z]\d\d?)(?:[.,]?(\d)\d?|\.)?[*†+]?", re.ASCII)
# A title or term with the word on the left is also found by those on the right.
_ALSO_FOUND_BY = {
    "malignant": ("cancer", "carcinoma"),
    "neoplasm": ("tumour",),
    "renal": ("kidney",),
    "kidney": ("renal",),
    "hepatic": ("liver",),
    "cardiac": ("heart",),
    "pulmonary": ("lung",),
    "haemorrhage": ("bleeding",),
    "tuberculosis": ("tb",),
    "tuberculous": ("tb",),
    "newborn": ("neonatal",),
    "harm": ("suicide",),
}


def words_of(text: str) -> list[str]:
    """Lower case, without accents, apostrophes or, unless nothing else is left, filler words."""
    plain = re.sub(r"[\u0300-\u036f'\u2019]", "", unicodedata.normalize("NFKD", text.casefold()))
    words = list(dict.fromkeys(re.findall(r"[^\W_]+", plain)))
    return [word for word in words if word not in _FILLERS] or words


def spellings_of(word: str) -> set[str]:
    """The word and its American spelling: haemorrhage, oesophagus and tumour lose a letter."""
    return {word, _BRITISH.sub("", word)}


class Vocabulary:
    def __init__(self, words: Iterable[str]) -> None:
        self.words = sorted(words)

    def meanings(self, typed: str) -> tuple[set[str], set[str]]:
        """The words that `typed` is, and those it begins. A slip is assumed only if none is."""
        spellings = spellings_of(typed)
        if begun := {word for start in spellings for word in self._starting(start)}:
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
    length: int  # in words
    refused: bool
    establishable: bool


class _Index(NamedTuple):
    entries: list[_Entry]
    entries_with: dict[str, set[int]]
    vocabulary: Vocabulary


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
    """Every word typed must match. Whole words count for more than their beginnings."""
    words = words_of(query)
    if not words:
        return []
    index = _index()

    def having(meant: set[str]) -> set[int]:
        return set[int]().union(*(index.entries_with[word] for word in meant))

    meanings = [index.vocabulary.meanings(word) for word in words]
    whole = set.intersection(*(having(meant) for meant, _ in meanings))
    found = set.intersection(*(having(meant) for _, meant in meanings))

    def rank(number: int) -> tuple[int, ...]:
        entry = index.entries[number]
        exact = number in whole and entry.length == len(words)
        merits = (not entry.refused, exact, entry.establishable, entry.match.term, number in whole)
        return *(not merit for merit in merits), number

    best: dict[str, Match] = {}
    for number in sorted(found, key=rank):
        match = index.entries[number].match
        best.setdefault(match.code, match)
        if len(best) == MAX_MATCHES:
            break
    return list(best.values())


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
    for number, match in enumerate(matches):
        words = words_of(match.term or match.title)
        refused = never_underlying(match.code) is not None
        entries.append(_Entry(match, len(words), refused, ESTABLISHABLE.holds(match.code)))
        for word in words:
            for synonym in (word, *_ALSO_FOUND_BY.get(word, ())):
                for spelling in spellings_of(synonym):
                    entries_with[spelling].add(number)
    return _Index(entries, dict(entries_with), Vocabulary(entries_with))
