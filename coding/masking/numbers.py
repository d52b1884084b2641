"""Where a text gives a telephone or identity number, and not a date, a dose or a reading."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from coding.masking.words import UNSPACED, listed, words_of

SHORTEST_ID = 5
SHORTEST_PHONE = 7
# How far from a number a word may stand and still say what it is.
_REACH = 30

_DAY, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:19|20)\d\d"
_MONTH = r"(?:0?[1-9]|1[0-2])"
_TIME = r"(?:[01]?\d|2[0-3])"
_DATES = [
    rf"{_DAY}(?P<a>[/.-]){_DAY}(?P=a)(?:{_YEAR}|\d\d)",
    rf"{_YEAR}(?P<b>[/.-]){_MONTH}(?P=b){_DAY}(?:T[\d:]+Z?)?",
    rf"{_DAY}(?:st|nd|rd|th)?[/.-]?[A-Za-z]{{3,9}}[/.-]?(?:{_YEAR}|\d\d)",
    rf"{_MONTH}/{_YEAR}",
]
_READINGS = [
    rf"{_TIME}[:h][0-5]\d(?::[0-5]\d)?",
    r"(?:BP|TA|PA)?[1-9]\d{0,2}/[1-9]\d{0,2}",
    r"[1-9]\d{0,2}(?P<c>[,.])\d{3}(?:(?P=c)\d{3})?",
    r"[1-9]\d?(?:,\d\d)+,\d{3}",
    r"\d{1,4}[.,]\d{1,2}",
]
_ONE = "|".join([*_DATES, *_READINGS])
# One of them, or a range of two. The second copy's groups need names of their own.
_OTHER = re.sub(r"\(\?P([<=])", r"(?P\1to_", _ONE)
_PLAIN = re.compile(
    rf"(?<![A-Za-z\d+])(?<!\d[./-])(?<![A-Z]{{2}}/)(?:{_ONE})(?:-(?:{_OTHER}))?(?![./-]?\d)"
)
_SPACED_DATE = re.compile(
    rf"{_DAY} ?{_DAY} ?{_YEAR}|{_YEAR} ?{_MONTH} ?{_DAY}|{_TIME}[03]0-{_TIME}[03]0"
)
_DIGITS = re.compile(r"(?:\(?\+ ?|\((?=\d+\)))?\d+(?:(?:[ ./-]| - |\) ?-?| ?\()\d+)*")
_CODE = re.compile(r"[A-Za-z\d]+(?:[/-][A-Za-z\d]+)*")
_SIGNS = {
    "\u00a0": " ",
    "\u202f": " ",
    "–": "-",
    "‑": "-",
    "−": "-",
    "＋": "+",
    "－": "-",
    "٫": ".",
}
_NUMBER_WORDS = {"no", "n", "nr", "number", "numero", "is", "was", "were", "of", "de", "ya", "est"}


def numbers_in(text: str, known: Iterable[str] = ()) -> Iterator[tuple[int, int]]:
    """The places of the `known` numbers however they are spaced, and of any that look like one."""
    text = _in_ascii_digits(text)
    for number in known:
        yield from _occurrences(text, _in_ascii_digits(number))
    text = _PLAIN.sub(lambda found: "#" * len(found[0]), text)
    for found in _CODE.finditer(text):
        if _is_code(found[0]):
            yield found.span()
    for found in _DIGITS.finditer(text):
        start, end = found.span()
        if _unit_follows(text, end):
            # In "076 123456 3 days ago", only the last number is a measure.
            end = start + max(found[0].rfind(" "), 0)
        if _identifies(text[start:end], _word_before(text, start)):
            yield start, end


def _in_ascii_digits(text: str) -> str:
    """Letter for letter, so that places in it are places in the original."""
    return "".join(str(unicodedata.decimal(each, _SIGNS.get(each, each))) for each in text)


def _occurrences(text: str, number: str) -> Iterator[tuple[int, int]]:
    signs = re.findall(r"[^\W_]", number.removesuffix(".0"))
    digits = "".join(filter(str.isdigit, signs))
    # Interviewers type 99999 or 00000 for a number that they were not given.
    if len(signs) < SHORTEST_ID or len(set(digits)) < 2 or _PLAIN.fullmatch(number):
        return
    # A short one must be written as it was recorded: 12080 is not the pressure 120/80.
    loose = len(signs) >= SHORTEST_PHONE or len(digits) < len(signs)
    pattern = (r"[ ./()-]{0,3}" if loose else "").join(signs)
    for found in re.finditer(rf"(?<![A-Za-z\d]){pattern}(?!\d)", text, re.IGNORECASE):
        measured = _is_measure(_word_before(text, found.start()))
        if loose or not (measured or _unit_follows(text, found.end())):
            yield found.span()


def _is_code(token: str) -> bool:
    """Letters with digits, as in CM9004512XK, but not as in 500mg or COVID-19."""
    letters = [each.lower() for each in re.findall(r"[A-Za-z]+", token)]
    units = {each.lower() for each in re.findall(r"\d([A-Za-z]{2,})", token)} & listed("units")
    if not letters or units or letters[0] in listed("before_measures"):
        return False
    digits = sum(map(str.isdigit, token))
    if token.isupper() and token.isalnum() and len(token) >= 9 and not token[0].isdigit():
        return digits >= 4
    worded = not token.isupper() and max(map(len, letters)) > 3
    return digits >= 6 and not worded and bool(re.search(r"\d{4}", token)) and letters != ["g"]


def _identifies(number: str, word_before: str) -> bool:
    groups = re.findall(r"\d+", number)
    length = sum(map(len, groups))
    if word_before in listed("before_ids"):
        return length >= SHORTEST_ID and not re.fullmatch(rf"{_YEAR}-{_YEAR}", number)
    if length < SHORTEST_PHONE or _SPACED_DATE.fullmatch(number):
        return False
    if "+" in number or (number.lstrip("(").startswith("0") and len(groups[0]) > 1):
        return True
    return not _is_measure(word_before) and not _is_quantity(groups)


def _is_measure(word: str) -> bool:
    return not listed("before_measures").isdisjoint({word, word.removesuffix("s")})


def _is_quantity(groups: list[str]) -> bool:
    """A round sum, a range or a series of readings, told by its shape in any language."""
    values, digits = [int(group[:18]) for group in groups], "".join(groups)
    if digits.endswith("000") and len(digits) <= 9:
        return True
    if all(re.fullmatch(_YEAR, group) or len(group) <= 2 for group in groups):
        return len(groups) < 4 or values == sorted(values) or max(values) < 1.5 * min(values)
    if len(groups) == 2:
        return values[0] < values[1] and not any(value % 10 for value in values)
    if len(groups) > 2 and not any(value % 10 for value in values):
        return True
    return len(groups) > 2 and max(map(len, groups)) <= 3 and max(values) < 2 * min(values)


def _unit_follows(text: str, end: int) -> bool:
    words = words_of(text[end : end + _REACH])
    return bool(words) and words[0].gap in ("", " ", "/", " /") and words[0].key in listed("units")


def _word_before(text: str, start: int) -> str:
    """The nearest word of the same clause, other than such as "number is"."""
    clause = re.split(r"[,;\n#]|\d{2}", text[max(start - _REACH, 0) : start])[-1]
    keys = [word.key for word in words_of(clause) if word.key not in _NUMBER_WORDS] or [""]
    if UNSPACED.match(keys[-1]):
        return next((cue for cue in listed("before_ids") if keys[-1].endswith(cue)), "")
    return keys[-1]
