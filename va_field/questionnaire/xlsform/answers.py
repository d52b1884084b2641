"""A filled XForm's fields as the answers that the tablet app would have sent."""

import re
from collections.abc import Mapping
from typing import Any

from va_field.questionnaire.definitions import load
from va_field.questionnaire.rules import NOT_KNOWN, Answers, Question, walk
from va_field.questionnaire.xlsform.fields import MAX_PHOTOS, part


def answers_from(flat: Mapping[str, str], version: int) -> tuple[Answers, dict[str, list[str]]]:
    """The answers that apply, and the names of their `audio` and `photo` files.

    What cannot be read is passed on as it came, for `Questionnaire.problems` to name.
    """
    sections = load(version).as_json()["sections"]
    given = {q["name"]: _answer(q, flat) for each in sections for q in each["questions"]}
    asked, answers = walk(sections, given)
    media: dict[str, list[str]] = {"audio": [], "photo": []}
    for question in asked:
        if kind := {"audio": "audio", "photos": "photo"}.get(question["type"]):
            media[kind] += answers.pop(question["name"], [])
    return answers, media


def _answer(question: Question, flat: Mapping[str, str]) -> Any:
    def field(suffix: object) -> str:
        return flat.get(part(question["name"], suffix), "").strip()

    if question["type"] == "photos":
        return [name for number in range(1, MAX_PHOTOS + 1) if (name := field(number))]
    written = flat.get(question["name"], "")
    if not (text := written.strip()):
        return None
    match question["type"]:
        case "audio":
            return [text]
        case "select_many":
            return text.split()
        case "integer":
            return _whole_number(text)
        case "duration" if text != NOT_KNOWN:
            return {"value": _whole_number(field("value")), "unit": text}
        case "date":
            month = f"{field('year')}-{field('month'):0>2}"
            return {"day": field("day"), "month": month, "year": field("year")}.get(text) or text
        case "gps":
            return _position(text)
    return written


def _whole_number(text: str) -> int | str:
    return int(text) if re.fullmatch(r"-?[0-9]{1,9}", text) else text


def _position(text: str) -> dict[str, float] | str:
    """A geopoint is latitude and longitude, then perhaps altitude and accuracy."""
    try:
        latitude, longitude, *rest = map(float, text.split())
    except ValueError:
        return text
    accuracy = {"accuracy": rest[1]} if len(rest) > 1 else {}
    return {"latitude": latitude, "longitude": longitude, **accuracy}
