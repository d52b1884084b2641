"""A text cut into words, and what is known of words that are not names."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

import stopwordsiso

# Scripts written without spaces: Thai and Lao, Myanmar, Khmer, kana, Han, and Hangul's suffixes.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\u1100-\u11ff\uac00-\ud7af]"
)
_APOSTROPHES = str.maketrans("’ʼ`", "'''")


@dataclass(frozen=True)
class Word:
    written: str
    key: str
    start: int
    end: int
    gap: str
    """What stands between it and the word before."""


def fold(text: str) -> tuple[str, list[int]]:
    """The text without case or accents, and where in the original each character came from."""
    letters, origin = [], []
    for index, written in enumerate(text.translate(_APOSTROPHES)):
        for letter in unicodedata.normalize("NFKD", written).casefold():
            # A Thai tone mark or a Japanese voicing mark is never left out in writing.
            if not unicodedata.combining(letter) or UNSPACED.match(letter):
                letters.append(letter)
                origin.append(index)
    return "".join(letters), [*origin, len(text)]


def key_of(text: str) -> str:
    return text.lower() if text.isascii() else fold(text)[0]


def in_word(letter: str) -> bool:
    # Unlike \w, this counts the vowel signs of Indic scripts as part of a word.
    return unicodedata.category(letter)[0] in "LM" and letter != "ʼ"


def words_of(text: str) -> list[Word]:
    """A stretch of a script that has no spaces is one word."""
    words, start, done = [], 0, 0
    for (lettered, _), run in groupby(text, lambda c: (in_word(c), bool(UNSPACED.match(c)))):
        end = start + len(list(run))
        if lettered:
            gap = text[done:start].translate(_APOSTROPHES)
            words.append(Word(text[start:end], key_of(text[start:end]), start, end, gap))
            done = end
        start = end
    return words


@cache
def listed(*lists: str) -> frozenset[str]:
    """The words of these lists in words.toml."""
    return frozenset(key_of(word) for name in lists for word in _lists()[name].split())


def negations(languages: Iterable[str] | None = None) -> frozenset[str]:
    """Those of these languages, or of all."""
    names = [name for name in _lists() if name.startswith("negations.")]
    wanted = names if languages is None else [f"negations.{each}" for each in ("any", *languages)]
    return frozenset().union(*(listed(name) for name in names if name in wanted))


@cache
def stop_words(language: str) -> frozenset[str]:
    words = frozenset(map(key_of, stopwordsiso.stopwords(language)))
    if language == "en":
        # The English list also holds every country's internet code, and so Li, Ng and Ba.
        return frozenset(word for word in words if len(word) != 2) | listed("short_english")
    return words


def languages_of(keys: Collection[str], declared: str) -> set[str]:
    """The report's language, and those whose stop words the text uses most.

    A narrative is often written down in another language than the interview's. All the lists
    together would not do: Ali, Ben and Sara are each a stop word somewhere.
    """
    used = Counter(
        {each: len(stop_words(each).intersection(keys)) for each in stopwordsiso.langs()}
    )
    most = max(used.values())
    found = {language for language, count in used.items() if count >= max(0.8 * most, 2)}
    return found | {declared.partition("-")[0].lower()} - {""}


@cache
def _lists() -> dict[str, str]:
    lists = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    by_language = lists.pop("negations")
    return lists | {f"negations.{language}": words for language, words in by_language.items()}
