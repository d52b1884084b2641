"""A narrative as physicians read it: known names hidden, and their keywords marked."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

MASK = "[name]"
# An initial is no clue to who died, and masking "a" or "I" would ruin the text.
SHORTEST_NAME = 2

_APOSTROPHES = str.maketrans("’ʼ`", "'''")
# Scripts written without spaces: Thai and Lao, Myanmar, Khmer, kana, Han, and Hangul's suffixes.
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]"
)


def mask_names(text: str, names: Iterable[str]) -> str:
    """Replace each part of each name, in any case and with or without its accents."""
    parts = {part for name in names for part in _parts(_fold(name)[0])}
    if not parts:
        return text
    folded, origin = _fold(text)
    pattern = "|".join(re.escape(part) for part in sorted(parts, key=len, reverse=True))
    pieces: list[str] = []
    done = 0
    for found in re.finditer(pattern, folded):
        if not (_UNSPACED.search(found[0]) or _stands_alone(folded, *found.span())):
            continue
        between = text[done : origin[found.start()]]
        if not pieces or between.strip(" -'’"):
            pieces += [between, MASK]
        done = origin[found.end()]
    return "".join(pieces) + text[done:]


def _fold(text: str) -> tuple[str, list[int]]:
    """The text without case or accents, and where in the original each character came from."""
    letters, origin = [], []
    for index, written in enumerate(text.translate(_APOSTROPHES)):
        for letter in unicodedata.normalize("NFKD", written).casefold():
            if not unicodedata.combining(letter):
                letters.append(letter)
                origin.append(index)
    return "".join(letters), [*origin, len(text)]


def _parts(name: str) -> list[str]:
    words = "".join(letter if _in_word(letter) else " " for letter in name).split()
    return [word for word in words if len(word) >= SHORTEST_NAME or _UNSPACED.match(word)]


def _stands_alone(text: str, start: int, end: int) -> bool:
    return not any(map(_in_word, text[max(start - 1, 0) : start] + text[end : end + 1]))


def _in_word(letter: str) -> bool:
    # Unlike \w, this counts the vowel signs of Indic scripts as part of a word.
    return unicodedata.category(letter)[0] in "LM"


class Passage(NamedTuple):
    text: str
    sides: list[str]


def passages_of(text: str, keywords: Mapping[str, Iterable[str]]) -> list[Passage]:
    """The text, cut wherever the sides whose keywords cover it change."""
    folded, origin = _fold(text)
    covered = {side: bytearray(len(text)) for side in keywords}
    for side, words in keywords.items():
        for start, end in _spans(folded, words):
            first, last = origin[start], origin[end]
            covered[side][first:last] = b"\1" * (last - first)
    runs = groupby(range(len(text)), lambda at: [side for side in covered if covered[side][at]])
    return [Passage("".join(text[at] for at in run), sides) for sides, run in runs]


def _spans(folded: str, keywords: Iterable[str]) -> Iterable[tuple[int, int]]:
    for keyword in set(keywords):
        if pattern := r"\s+".join(map(re.escape, _fold(keyword)[0].split())):
            for found in re.finditer(pattern, folded):
                if _UNSPACED.search(found[0]) or _stands_alone(folded, *found.span()):
                    yield found.span()
