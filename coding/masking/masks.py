"""A text with its names, places and numbers hidden."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from coding.masking.names import Reading
from coding.masking.numbers import numbers_in
from coding.masking.words import words_of

NAME, PLACE, NUMBER, EMAIL = "[name]", "[place]", "[number]", "[email]"
_EMAIL = re.compile(r"[A-Za-z\d._+-]{1,64}@[A-Za-z\d-]+(?:\.[A-Za-z\d-]+)+")

# An everyday word is in at least this many narratives, this share of them, and this many times as
# many narratives as name fields.
FEWEST_USES, LEAST_SHARE, USES_TO_A_NAME = 5, 0.05, 3

Told = tuple[str, Iterable[str]]
"""A narrative, and the names that were recorded with it."""


@dataclass(frozen=True, repr=False)
class Mask:
    """What identifies one death's family.

    `others` gives other deaths' narratives, and is called only if a word is in doubt.
    """

    names: Collection[str] = ()
    numbers: Collection[str] = ()
    addresses: Collection[str] = ()
    language: str = ""
    others: Callable[[], Iterable[Told]] = list

    def over(self, text: str) -> str:
        spans = [(*found.span(), EMAIL) for found in _EMAIL.finditer(text)]
        spans += [(*span, NUMBER) for span in numbers_in(text, self.numbers)]
        if self.names or self.addresses:
            reading = Reading(text, self.names, self.language, lambda key: key in self._everyday)
            spans += [(*span, NAME) for span in reading.names()]
            spans += [(*span, PLACE) for span in reading.places(self.addresses)]
        pieces: list[str] = []
        done = 0
        for start, end, label in sorted(spans, key=lambda span: (span[0], -span[1])):
            between = text[done:start]
            continues = pieces and pieces[-1] == label and not between.strip(" -'’")
            if start >= done and not continues:
                pieces += [between, label]
            done = max(done, end)
        return "".join(pieces) + text[done:]

    @cached_property
    def _everyday(self) -> set[str]:
        return everyday_words(self.others())


def everyday_words(told: Iterable[Told]) -> set[str]:
    """The words that many families use and few are called. This needs no list of any language."""
    used: Counter[str] = Counter()
    called: Counter[str] = Counter()
    narratives = dict(told)
    for narrative, names in narratives.items():
        own = {word.key for name in names for word in words_of(name)}
        called.update(own)
        used.update({w.key for w in words_of(narrative) if not w.written.istitle()} - own)
    least = max(FEWEST_USES, LEAST_SHARE * len(narratives))
    return {key for key, uses in used.items() if uses >= max(least, USES_TO_A_NAME * called[key])}
