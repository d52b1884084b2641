"""The XLSForm fields that ask one question.

XLSForm has no duration and no partly known date. Each is a choice that bears the question's
name (the unit, or how much of the date is known), then fields named `question__part`.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from va_field.questionnaire.rules import (
    AGE_GROUPS,
    EARLIEST_YEAR,
    TOO_OLD,
    Condition,
    Question,
    age_of,
)

# Words that only the XLSForm needs. The French is model-translated.
WORDS = {
    "number": {"en": "How many?", "fr": "Combien ?"},
    "day": {"en": "Day, month and year", "fr": "Jour, mois et année"},
    "month": {"en": "Month and year only", "fr": "Mois et année seulement"},
    "year": {"en": "Year only", "fr": "Année seulement"},
    "which_day": {"en": "Date", "fr": "Date"},
    "which_month": {"en": "Month, from 1 to 12", "fr": "Mois, de 1 à 12"},
    "which_year": {"en": "Year", "fr": "Année"},
    "range": {
        "en": "Give a whole number from {min} to {max}.",
        "fr": "Indiquez un nombre entier de {min} à {max}.",
    },
    "length": {
        "en": "Type some words, in at most {max_length} characters.",
        "fr": "Saisissez un texte de {max_length} caractères au plus.",
    },
    "date": {
        "en": "Give a real date, not in the future or before {earliest}.",
        "fr": "Indiquez une date réelle, ni dans le futur ni avant {earliest}.",
    },
    "age": {
        "en": "The age does not fit the age group, or is over 125 years. Correct it.",
        "fr": "L’âge ne correspond pas au groupe d’âge, ou dépasse 125 ans. Corrigez-le.",
    },
    "narrative": {
        "en": "Type the family’s story, or record it.",
        "fr": "Saisissez le récit de la famille, ou enregistrez-le.",
    },
}


Row = dict[str, Any]

PRECISIONS = ("day", "month", "year")
# Numbered fields, as a repeat's answers would share one name in a flat record.
MAX_PHOTOS = 10
_PLAIN = {
    "area": {"type": "select_one areas", "appearance": "autocomplete"},
    "gps": {"type": "geopoint"},
    "audio": {"type": "audio"},
}
_THIS_YEAR, _THIS_MONTH = (f"number(format-date(today(), '%{part}'))" for part in "Yn")


def part(name: str, suffix: object) -> str:
    return f"{name}__{suffix}"


def ref(name: str) -> str:
    return f"${{{name}}}"


def xpath(condition: Condition | None) -> str:
    if condition is None:
        return ""
    if "not" in condition:
        return f"not({xpath(condition['not'])})"
    if "all" in condition:
        return f"({' and '.join(map(xpath, condition['all']))})"
    if "any" in condition:
        return f"({' or '.join(map(xpath, condition['any']))})"
    return _is_one_of(condition["question"], condition["in"])


def units_list(question: Question) -> str:
    return part("units", "_".join(question["units"]))


def fields_of(question: Question) -> Iterator[Row]:
    name = question["name"]
    row: Row = {key: question[key] for key in ("name", "label", "hint") if key in question}
    row["relevant"] = xpath(question.get("relevant"))
    row["required"] = "yes" if question.get("required") else ""
    match question["type"]:
        case "select_one":
            yield row | {"type": f"select_one {question['choices']}"}
        case "select_many":
            yield row | {"type": f"select_multiple {question['choices']}"}
        case "text" | "long_text":
            yield row | _text(question)
        case "integer":
            yield row | _whole_number(question)
        case "duration":
            yield row | {"type": f"select_one {units_list(question)}"}
            number = _follow_up(name, "value", "number", question["units"])
            yield number | _whole_number(question) | (_age(question) if name == "age" else {})
        case "date":
            yield row | {"type": "select_one precisions"}
            yield from _date(name)
        case "photos":
            for photo in range(1, MAX_PHOTOS + 1):
                yield row | {"type": "image", "name": part(name, photo)}
                row["relevant"] = f"{ref(part(name, photo))} != ''"
        case other:
            yield row | _PLAIN[other]


def _is_one_of(name: str, values: list[str]) -> str:
    return "({})".format(" or ".join(f"selected({ref(name)}, '{value}')" for value in values))


def _constraint(expression: str, message: str, /, **values: Any) -> Row:
    words = {code: text.format(**values) for code, text in WORDS[message].items()}
    return {"constraint": expression, "constraint_message": words}


def _follow_up(name: str, suffix: str, label: str, after: list[str]) -> Row:
    relevant = _is_one_of(name, after)
    return {
        "name": part(name, suffix),
        "label": WORDS[label],
        "relevant": relevant,
        "required": "yes",
    }


def _text(question: Question) -> Row:
    fits = f"string-length(.) <= {question['max_length']} and normalize-space(.) != ''"
    row = {"type": "text", **_constraint(fits, "length", **question)}
    if question["type"] == "long_text":
        row["appearance"] = "multiline"
    if question["name"] == "narrative":
        row["required"] = f"{ref('narrative_audio')} = ''"
        row["required_message"] = WORDS["narrative"]
    return row


def _whole_number(question: Question) -> Row:
    fits = f". >= {question['min']} and . <= {question['max']}"
    return {"type": "integer", **_constraint(fits, "range", **question)}


def _age(question: Question) -> Row:
    """For each age group and unit, the numbers that the server accepts."""
    cases = []
    for unit in question["units"]:
        numbers = range(question["max"] + 1)
        ages = [age_of({"value": number, "unit": unit}) for number in numbers]
        for name, group in AGE_GROUPS.items():
            low = bisect_left(ages, group.start + 1, key=lambda age: age.end)
            high = bisect_left(ages, min(group.end, TOO_OLD), key=lambda age: age.start)
            if low < high:
                chosen = f"{ref('age_group')} = '{name}' and {ref('age')} = '{unit}'"
                cases.append(f"({chosen} and . >= {low} and . < {high})")
    return _constraint(" or ".join(cases), "age")


def _date(name: str) -> Iterator[Row]:
    past_month = f"{ref(part(name, 'year'))} < {_THIS_YEAR} or . <= {_THIS_MONTH}"
    for suffix, kind, after, fits in [
        ("day", "date", ["day"], f". >= date('{EARLIEST_YEAR}-01-01') and . <= today()"),
        ("year", "integer", ["month", "year"], f". >= {EARLIEST_YEAR} and . <= {_THIS_YEAR}"),
        ("month", "integer", ["month"], f". >= 1 and . <= 12 and ({past_month})"),
    ]:
        row = _follow_up(name, suffix, f"which_{suffix}", after)
        yield row | {"type": kind} | _constraint(fits, "date", earliest=EARLIEST_YEAR)
