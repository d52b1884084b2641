"""How ICD-10 codes and ranges of them are written. Knows nothing of which codes exist."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from core.errors import Refusal, quoted

MAX_RANGES_LENGTH = 2000

_CODE = re.compile(r"([A-Z]\d\d)(?:[.,]?(\d)\d?|\.?[-X]|\.)?[*†+]?", re.ASCII)
_RANGE = re.compile(r"([A-Z])(\d\d)(?:\.?(\d))?(?:-([A-Z])?(\d\d)(?:\.?(\d))?)?", re.ASCII)


def parse_code(text: str) -> str:
    """`c349` and `C34.9` both give `C34.9`. A fifth character is dropped."""
    match = _CODE.fullmatch("".join(text.split()).upper())
    if not match:
        raise Refusal(
            "{text} is not an ICD-10 code. Write it like I21 or C34.9.",
            code="invalid_icd10",
            text=quoted(text),
        )
    return f"{match[1]}.{match[2]}" if match[2] else match[1]


def category_of(code: str) -> str:
    return code[:3]


@dataclass(frozen=True)
class CodeRanges:
    """A set of codes. A category stands for its ten four-character places."""

    text: str = field(compare=False)
    places: frozenset[int] = field(repr=False)

    @property
    def width(self) -> int:
        return len(self.places)

    def holds(self, code: str) -> bool:
        """Whether all of `code` is inside: C92 holds C92.0, but C92.0 does not hold C92."""
        return parse_ranges(code).within(self)

    def within(self, other: "CodeRanges") -> bool:
        return self.places <= other.places

    def overlaps(self, other: "CodeRanges") -> bool:
        return not self.places.isdisjoint(other.places)


@lru_cache(maxsize=16384)
def parse_ranges(text: str) -> CodeRanges:
    """Read `C34.9`, `I20-I25`, `I00-I09 I26-I51` or `A15-19, B90`."""
    if len(text) > MAX_RANGES_LENGTH:
        raise Refusal(
            "ICD-10 ranges may take {limit} characters. Shorten the list.",
            code="ranges_too_long",
            limit=MAX_RANGES_LENGTH,
        )
    joined = re.sub(r"\s*[-\u2010-\u2015\u2212]\s*", "-", text.upper())
    parts = [_read_range(part) for part in dict.fromkeys(re.findall(r"[^\s,;]+", joined))]
    if not parts:
        raise Refusal(
            "No ICD-10 code is given. Write a code (C34) or ranges (I00-I09 I26-I51).",
            code="no_icd10",
        )
    places = frozenset[int]().union(*(span for _, span in parts))
    return CodeRanges(" ".join(name for name, _ in parts), places)


def _read_range(part: str) -> tuple[str, range]:
    match = _RANGE.fullmatch(part)
    if not match:
        raise Refusal(
            "{part} is not an ICD-10 code or range. Write it like I20-I25.",
            code="invalid_range",
            part=quoted(part),
        )
    first = parse_code(match[1] + match[2] + (match[3] or ""))
    last = parse_code((match[4] or match[1]) + match[5] + (match[6] or "")) if match[5] else first
    span = range(_place(first, "0"), _place(last, "9") + 1)
    if not span:
        raise Refusal(
            "The range {part} runs backwards. Put the lower code first.",
            code="backward_range",
            part=quoted(part),
        )
    return (first if first == last else f"{first}-{last}"), span


def _place(code: str, default_digit: str) -> int:
    return (ord(code[0]) - ord("A")) * 1000 + int(code[1:3] + (code[4:] or default_digit))
