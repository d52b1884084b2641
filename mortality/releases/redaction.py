"""A table's notes and methods with their figures taken out, and their words left in.

A number stays only where it is plainly a label: a name, a date, an age or a unit. Any other may
have been worked out from the deaths, so a sentence written later is safe without being listed.
"""

import re
from collections.abc import Iterable

BLANK = "[suppressed]"
_NUMBER = r"\d+(?:[,.]\d+)*(?:e[-+]?\d+)?"
_ENDS = r"(?![\w%]|[,.]\d)"
_YEAR = rf"(?:19|20)\d\d{_ENDS}"
_MONTH = (
    "(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?"
    r"|Sep(?:t|tember)?|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)\b"
)
_UNIT = r"(?: (?:day|week|month|year)s?\b)?"
_BAND = rf"\d+(?:-\d+|\+){_UNIT}"
_AGE = rf"(?:{_BAND}|\d+{_ENDS}{_UNIT})"
# Later in a list, a bare number is an age only if no word follows it.
_NEXT_AGE = rf"(?:{_BAND}|\d+{_ENDS}{_UNIT}(?=[,.;)]|$| \(some| and \d+ more))"
_LABELS = (
    rf"(?:\b(?:[Aa]ge[sd]?|merged into)) {_AGE}"
    rf"(?:(?: \(some deaths\))?(?:,| and| or| to) {_NEXT_AGE})*",
    r"--ages \d+(?:,\d+)*",
    r"(?:19|20)\d\d-[01]\d(?:-[0-3]\d)?\b",
    rf"[0-3]?\d {_MONTH}",
    rf"{_MONTH} [0-3]?\d, {_YEAR}",
    _YEAR,
    r"\d+(?: of (?:the |its )?\d+)? (?:day|week|month|cluster|area|strat(?:um|a))s?\b",
    r"and \d+ more(?=[,.;)]|$| [a-z]+\b(?<!deaths))",
    rf"per (?:1,000|100,000){_ENDS}",
    r"95% (?:interval|limit|CI)",
    r"\d+% of the row's deaths",
    rf"reference rate of {_NUMBER}, and at most 100%",
    # A word, with any digits inside it: K7, R95-R99, C34.1.
    r"ICD-10|[A-Z]\d\d\.\d\b|[^\W\d]\w*",
)
_BEFORE_NAMES = r"\b(?:[Aa]reas?|[Cc]lusters?|design|source|table of|recorded in|fits|too wide):? "
_DEATHS = re.compile(
    rf"(?<![\w-])({_NUMBER} of (?:the )?)?({_NUMBER}) deaths?\b( (?:is|was|has)\b)?"
)
_PLURALS = {" is": " are", " was": " were", " has": " have"}


def without_figures(sentences: Iterable[str], names: Iterable[str] = ()) -> list[str]:
    """`names` are those of areas, strata and sources, which may hold digits."""
    sentences = list(map(without_counts, sentences))
    text = "\n".join(sentences)
    labels = "|".join([*_name_patterns({name for name in names if name in text}), *_LABELS])
    pattern = re.compile(rf"(?P<label>{labels})|(?P<aside> \((?!{_YEAR}){_NUMBER}%?\))|{_NUMBER}%?")

    def public(found: re.Match[str]) -> str:
        return found["label"] or ("" if found["aside"] else BLANK)

    return [pattern.sub(public, sentence) for sentence in sentences]


def without_counts(sentence: str) -> str:
    return _DEATHS.sub(_some_deaths, sentence)


def _some_deaths(found: re.Match[str]) -> str:
    of_more, count, verb = found.groups()
    words = "some of the deaths" if of_more else "no deaths" if count == "0" else "some deaths"
    opens = found.start() == 0 or found.string.endswith(". ", 0, found.start())
    # A singular verb would tell that the count is 1.
    return (words.capitalize() if opens else words) + _PLURALS.get(verb, "")


def _name_patterns(names: set[str]) -> list[str]:
    numbered = sorted((name for name in names if re.search(r"\d", name)), key=len, reverse=True)
    worded = [re.escape(name) for name in numbered if re.search(r"[^\W\d]", name)]
    patterns = [rf"(?:{'|'.join(worded)}){_ENDS}"] if worded else []
    # A name that is only a number is told from a count by what stands before it.
    if bare := [name for name in map(re.escape, numbered) if name not in worded]:
        name = rf"(?:{'|'.join(bare)}){_ENDS}(?: \({_YEAR}(?:, {_YEAR})*\))?"
        patterns.append(rf"{_BEFORE_NAMES}{name}(?:(?:,| and) {name}(?=[,.;]|$))*")
    return patterns
