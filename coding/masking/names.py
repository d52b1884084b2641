"""Where a text uses a recorded name as a name, and not as the ordinary word that it may also be."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from unicodedata import normalize

from coding.masking.name_fields import Kind, read_names
from coding.masking.words import Word, fold, languages_of, listed, stop_words, words_of

Span = tuple[int, int]

_SENTENCE_END = re.compile(r"[.!?:\n\"“«¿¡•]")
# Arabic joins "and", "to" and "with" to a name. Bengali and Marathi join its case, and Hindi "ji".
_PREFIXES = ("و", "ف", "ل", "ب", "ول", "وب")
_SUFFIXES = ("ের", "র", "কে", "ला", "ने", "चा", "ची", "चे", "जी")
_SOUNDS = [
    ("ou", "u"),
    ("ph", "f"),
    ("y", "i"),
    ("o", "u"),
    ("e", "a"),
    ("h$", ""),
    (r"(.)\1", r"\1"),
]
_SHORTEST_VARIANT = 5
_SHORTEST_STEM = 4


class Look(Enum):
    """What a word's first letter says of it."""

    CAPITAL = auto()
    OPENING = auto()
    SMALL = auto()
    NOTHING = auto()


class Reading:
    """One text, read with the names that were recorded beside it.

    `is_everyday` says whether the programme's other narratives use a word as an ordinary one.
    """

    def __init__(
        self, text: str, names: Collection[str], language: str, is_everyday: Callable[[str], bool]
    ) -> None:
        self.text, self.words, self.is_everyday = text, words_of(text), is_everyday
        named = {word.key for name in names for word in words_of(name)}
        self.languages = languages_of({word.key for word in self.words} - named, language)
        self.recorded = read_names(names, self.languages)
        self.looks = _looks(self.words)

    def names(self) -> Iterator[Span]:
        found = {at for at in range(len(self.words)) if self._is_name(at)}
        for at in found | self._particles_between(found):
            yield self.words[at].start, self.words[at].end
        folded, origin = fold(self.text) if self.recorded.unspaced else ("", [])
        for name in self.recorded.unspaced:
            for match in re.finditer(re.escape(name), folded):
                yield origin[match.start()], origin[match.end()]

    def places(self, addresses: Iterable[str]) -> Iterator[Span]:
        """An address is often a description, so only its proper nouns count."""
        lines = [words_of(address) for address in addresses]
        proper = {word.key for line in lines for word in line if word.written[0].isupper()}
        pairs = {(first.key, second.key) for line in lines for first, second in pairwise(line)}
        for at, word in enumerate(self.words):
            after = self._beside(at, 1)
            street = (word.key, after) in pairs and after in listed("streets")
            capital = word.key in proper and self.looks[at] == Look.CAPITAL
            if (street or capital) and len(word.key) > 2 and not self._is_listed(word.key):
                yield word.start, word.end

    def _is_name(self, at: int) -> bool:
        word, look = self.words[at], self.looks[at]
        kind = self.recorded.kinds.get(word.key)
        if kind is None:
            return self._is_variant(at)
        if kind == Kind.ORDINARY or self.text[word.end : word.end + 2].lower() in ("'t", "’t"):
            return False
        titled = self._beside(at, -1) in listed("titles")
        if kind == Kind.NEGATION:
            marked = look == Look.CAPITAL and word.written.istitle()
            return marked and (titled or self._in_full_name(at))
        if kind == Kind.WORD:
            subject = look == Look.OPENING and self._beside(at, 1) in listed("after_names")
            return look == Look.CAPITAL or subject
        if titled or (kind < Kind.NAME and self._in_full_name(at)):
            return True
        return self._in_full_name(at) if self._is_clinical(at) else self._reads_as_name(at, kind)

    def _is_clinical(self, at: int) -> bool:
        """As in "Fall was from a roof" and "left AMA", where a capital is no sign of a name."""
        written, look = self.words[at].written, self.looks[at]
        if look == Look.OPENING and written.lower() in listed("findings"):
            return True
        return (
            look != Look.NOTHING
            and written.isupper()
            and written.lower() in listed("abbreviations")
        )

    def _reads_as_name(self, at: int, kind: Kind) -> bool:
        word, look = self.words[at], self.looks[at]
        before, after = self._beside(at, -1), self._beside(at, 1)
        if word.key in listed("calendar") and self._is_date(at):
            return False
        if look == Look.CAPITAL:
            return True
        if kind == Kind.NAME and not self._differs_by_accent(at):
            return not self.is_everyday(word.key) or after in listed("after_names")
        if before in listed("before_words") or after in listed("after_words"):
            return False
        if before in listed("before_names") or after in listed("after_names"):
            return True
        likely = kind >= Kind.EITHER and look in (Look.OPENING, Look.NOTHING)
        return likely and not self.is_everyday(word.key)

    def _differs_by_accent(self, at: int) -> bool:
        """Hồ is a Vietnamese surname, and "ho" is a cough."""
        word = self.words[at]
        respelt = normalize("NFC", word.written.lower()) not in self.recorded.spellings
        short = len(word.key) <= 3 and word.key.isascii()
        return respelt and short and self.looks[at] == Look.SMALL and not self.text.isascii()

    def _is_date(self, at: int) -> bool:
        word = self.words[at]
        numbered = re.search(r"\d\s*$", word.gap) or re.match(r"\s\d", self.text[word.end :])
        beside = {self._beside(at, -1), self._beside(at, 1)}
        return bool(numbered or beside & listed("around_dates"))

    def _is_variant(self, at: int) -> bool:
        """Another spelling, such as Muhammad for Mohamed, or the name with an affix."""
        key = self.words[at].key
        if self.looks[at] in (Look.CAPITAL, Look.OPENING):
            # An English or German possessive may have no apostrophe.
            forms = {key, key.removesuffix("s")}
            alike = len(key) >= _SHORTEST_VARIANT and bool(
                self._sounds & set(map(_sound_of, forms))
            )
        else:
            stems = {key.removeprefix(prefix) for prefix in _PREFIXES}
            stems |= {key.removesuffix(suffix) for suffix in _SUFFIXES}
            stems = {stem for stem in stems if len(stem) >= _SHORTEST_STEM}
            alike = any(self.recorded.kinds.get(stem) == Kind.NAME for stem in stems)
        return alike and not self._is_listed(key) and not self.is_everyday(key)

    @cached_property
    def _sounds(self) -> set[str]:
        return {_sound_of(key) for key, kind in self.recorded.kinds.items() if kind == Kind.NAME}

    def _is_listed(self, key: str) -> bool:
        lists = "ordinary", "mostly_words", "calendar", "streets", "places", "negations.any"
        return key in listed(*lists) or any(key in stop_words(each) for each in self.languages)

    def _in_full_name(self, at: int) -> bool:
        """Whether it stands by another part of its name, in the order that was recorded."""
        key, before, after = self.words[at].key, self._beside(at, -1), self._beside(at, 1)
        # In "Musa will not eat", the writer has shown which word is the name.
        if self.looks[at] == Look.SMALL and before and self.looks[at - 1] != Look.SMALL:
            before = ""
        return any(
            pair in self.recorded.pairs and self.recorded.kinds[other] >= Kind.MOSTLY_WORD
            for other, pair in ((before, (before, key)), (after, (key, after)))
        )

    def _particles_between(self, found: set[int]) -> set[int]:
        """The "de" of "Maria de Souza", but not that of "la mère de Souza"."""
        inside: set[int] = set()
        for first, last in pairwise(sorted(found)):
            between = range(first + 1, last)
            if all(
                self.recorded.kinds.get(self.words[at].key) == Kind.WORD for at in between
            ) and all(
                (self.words[at].key, self._beside(at, 1)) in self.recorded.pairs
                for at in range(first, last)
            ):
                inside.update(between)
        return inside

    def _beside(self, at: int, step: int) -> str:
        """The word before or after, unless punctuation or a number parts the two."""
        if not 0 <= at + step < len(self.words):
            return ""
        first, second = self.words[min(at, at + step)], self.words[max(at, at + step)]
        return self.words[at + step].key if _adjoin(first, second) else ""


def _adjoin(first: Word, second: Word) -> bool:
    abbreviated = first.key in listed("titles") and len(first.key) <= 3
    return not second.gap.strip(" \u00a0-'." if abbreviated else " \u00a0-'")


def _looks(words: list[Word]) -> list[Look]:
    sentences: list[list[Word]] = []
    for at, word in enumerate(words):
        if not at or (_SENTENCE_END.search(word.gap) and not _adjoin(words[at - 1], word)):
            sentences.append([])
        sentences[-1].append(word)
    has_capitals = any(word.written[0].isupper() for word in words)
    looks = []
    for sentence in sentences:
        # A sentence In Title Case, or in capitals, marks no word out.
        telling = has_capitals and any(word.written.islower() for word in sentence)
        for at, word in enumerate(sentence):
            if telling and word.written[0].isupper():
                looks.append(Look.CAPITAL if at else Look.OPENING)
            else:
                looks.append(Look.SMALL if telling and word.written.islower() else Look.NOTHING)
    return looks


def _sound_of(key: str) -> str:
    for written, sound in _SOUNDS:
        key = re.sub(written, sound, key)
    return key
