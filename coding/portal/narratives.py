"""Physicians' keywords, and where they stand in a narrative."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from coding.masking.masks import NAME, Mask
from coding.masking.words import UNSPACED, fold, in_word, words_of

# A selection runs from word to word, so it leaves out the bracket at either of its ends.
_MASKED = re.compile(r"\[name\]|^name\]|\[name$")


def quotes_a_mask(keyword: str) -> bool:
    return bool(_MASKED.search(keyword))


def as_now_read(keyword: str, narrative: str, names: Iterable[str]) -> str:
    """A stored keyword in the words of the narrative as it is masked today.

    It quotes the narrative as its physician read it. A word that was hidden then may show now,
    as in "had [name] fever", and a number that showed then may be hidden.
    """
    keyword = Mask().over(keyword)
    parts = _MASKED.split(keyword)
    if len(parts) == 1 or not any(parts) or keyword in " ".join(narrative.split()):
        return keyword
    recorded = {word.key for name in names for word in words_of(name)}
    word = "|".join(map(re.escape, sorted({NAME, *recorded}, key=len, reverse=True)))
    hidden = rf"(?:{word})(?:[ '-]+(?:{word})){{0,7}}"
    pattern = hidden.join(r"\s+".join(map(re.escape, fold(part)[0].split(" "))) for part in parts)
    folded, origin = fold(narrative)
    readings = {
        " ".join(narrative[origin[found.start()] : origin[found.end()]].split())
        for found in re.finditer(pattern, folded)
        if _stands_alone(folded, *found.span())
    }
    return readings.pop() if len(readings) == 1 else keyword


def _stands_alone(text: str, start: int, end: int) -> bool:
    around = text[max(start - 1, 0) : start] + text[end : end + 1]
    return bool(UNSPACED.search(text[start:end])) or not any(map(in_word, around))


class Passage(NamedTuple):
    text: str
    sides: list[str]


def passages_of(text: str, keywords: Mapping[str, Iterable[str]]) -> list[Passage]:
    """The text, cut wherever the sides whose keywords cover it change."""
    folded, origin = fold(text)
    covered = {side: bytearray(len(text)) for side in keywords}
    for side, words in keywords.items():
        for start, end in _spans(folded, words):
            first, last = origin[start], origin[end]
            covered[side][first:last] = b"\1" * (last - first)
    runs = groupby(range(len(text)), lambda at: [side for side in covered if covered[side][at]])
    return [Passage("".join(text[at] for at in run), sides) for sides, run in runs]


def _spans(folded: str, keywords: Iterable[str]) -> Iterable[tuple[int, int]]:
    for keyword in set(keywords):
        if pattern := r"\s+".join(map(re.escape, fold(keyword)[0].split())):
            for found in re.finditer(pattern, folded):
                if _stands_alone(folded, *found.span()):
                    yield found.span()
