"""Which words of a name field may be names: it often holds "No name" or "Baby of Awa"."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from itertools import pairwise
from unicodedata import normalize

from coding.masking.words import UNSPACED, Word, key_of, listed, negations, stop_words, words_of

_CLAUSES = re.compile(r"[,;:()\[\]،，（）]| [-–] ")
_HAN_NAME = re.compile("[\u3400-\u9fff]{3}")


class Kind(IntEnum):
    """What a recorded word is taken for. The higher, the more readily it is masked."""

    ORDINARY = 0
    NEGATION = 1
    WORD = 2
    MOSTLY_WORD = 3
    EITHER = 4
    NAME = 5


@dataclass
class Recorded:
    """The words of all the name fields, by their keys. `pairs` stood side by side."""

    kinds: dict[str, Kind] = field(default_factory=dict)
    spellings: set[str] = field(default_factory=set)
    pairs: set[tuple[str, str]] = field(default_factory=set)
    unspaced: set[str] = field(default_factory=set)

    def add(self, key: str, kind: Kind) -> None:
        self.kinds[key] = max(kind, self.kinds.get(key, kind))


def read_names(names: Iterable[str], languages: Collection[str]) -> Recorded:
    """`languages` are those of the text in which the names will be looked for."""
    recorded = Recorded()
    common = frozenset().union(*map(stop_words, languages))
    denials = negations(languages or None)
    for clause in (clause for name in names for clause in _CLAUSES.split(name)):
        words = words_of(clause)
        recorded.unspaced.update(_unspaced_names(words, common))
        words = [word for word in words if not UNSPACED.match(word.key)]
        kinds = _kinds(words, common, denials)
        for word, kind in zip(words, kinds, strict=True):
            recorded.add(word.key, kind)
            recorded.spellings.add(normalize("NFC", word.written.lower()))
        for at, (first, second) in enumerate(pairwise(words)):
            recorded.pairs.add((first.key, second.key))
            # N'Diaye is also written Ndiaye, and Abdul Rahman Abdulrahman.
            if kinds[at + 1] == Kind.NAME and len(joined := first.key + second.key) > 5:
                recorded.add(joined, Kind.WORD if joined in common else Kind.NAME)
    return recorded


def _kinds(words: list[Word], common: frozenset[str], denials: frozenset[str]) -> list[Kind]:
    placeholder = _placeholder(words)
    describes = bool(placeholder) or any(word.key in listed("ordinary") for word in words)
    kinds = []
    for at, word in enumerate(words):
        # An initial is no clue to who died, and masking "a" or "I" would ruin the text.
        if at in placeholder or len(word.key) < 2 or word.key in listed("ordinary", "titles"):
            kinds.append(Kind.ORDINARY)
        elif word.key in denials:
            kinds.append(Kind.NEGATION)
        elif _joins(words, at):
            kinds.append(Kind.WORD)
        elif not placeholder and _is_denied(words, at):
            kinds.append(Kind.WORD if word.key in common else Kind.MOSTLY_WORD)
        else:
            kinds.append(_kind_of(word, word.key in common, describes))
    return kinds


def _kind_of(word: Word, common: bool, describes: bool) -> Kind:
    if common and describes:
        return Kind.WORD
    if word.key in listed("mostly_words") or (common and len(word.key) == 2):
        return Kind.MOSTLY_WORD
    doubtful = listed("word_names", "calendar", "naming", "streets", "places") | negations()
    short = len(word.key) == 2 and word.written.lower() != word.written.upper()
    return Kind.EITHER if common or short or word.key in doubtful else Kind.NAME


def _is_denied(words: list[Word], at: int) -> bool:
    """The last word of "No information" or "Not yet christened"."""
    earlier = [word.key for word in words[:at] if word.key not in ("yet", "encore")]
    return bool(earlier) and earlier[-1] in listed("negations.any")


def _joins(words: list[Word], at: int) -> bool:
    """A known particle, or in any language a word that its writer denied a capital."""
    later = words[at + 1 :]
    if words[at].key in listed("particles"):
        return bool(later)
    between_capitals = any(word.written[0].isupper() for word in later) and (
        words[0].written[0].isupper() or len(words[at].key) <= 2
    )
    # "Musa sorie Kamara" is a slip. A longer word joins only where it follows "baby" or the like.
    brief = len(words[at].key) <= 3 or words[0].key in listed("ordinary")
    return words[at].written.islower() and between_capitals and brief


def _placeholder(words: list[Word]) -> set[int]:
    """The places of the words that say that there is no name."""
    naming = [at for at, word in enumerate(words) if word.key in listed("naming")]
    denying = [at for at, word in enumerate(words) if word.key in negations()]
    if not naming:
        others = [word for at, word in enumerate(words) if at not in denying]
        return (
            set(denying) if others and all(w.key in listed("ordinary") for w in others) else set()
        )
    noun = words[naming[0]].written
    if len(words) > 1 and not denying and noun.istitle() and not words[-1].written.islower():
        # Jina and Suna are given names too.
        return set()
    # Where no listed negation stands by "name", the word before it is taken for one.
    marks = [*naming, *denying] if denying else [*naming, max(naming[0] - 1, 0)]
    found = set(range(min(marks), max(marks) + 1))
    for at in range(max(marks) + 1, len(words)):
        if words[at].key in listed("ordinary", "particles") or words[at].written[0].isupper():
            break
        found.add(at)
    return found


def _unspaced_names(words: list[Word], common: frozenset[str]) -> Iterator[str]:
    """These are looked for inside words, so one character counts only with the rest of its name."""
    stretches = [word.written for word in words if UNSPACED.match(word.key)]
    parts = [part for stretch in stretches for part in _unspaced_words().split(stretch) if part]
    parts += ["".join(parts), " ".join(parts), *(p[1:] for p in parts if _HAN_NAME.fullmatch(p))]
    return (key_of(part) for part in parts if len(part) > 1 and key_of(part) not in common)


@cache
def _unspaced_words() -> re.Pattern[str]:
    known = listed("ordinary", "naming", "titles") | negations()
    words = sorted((normalize("NFC", w) for w in known if UNSPACED.match(w)), key=len, reverse=True)
    return re.compile("|".join(words))
