"""The XLSForm's three sheets, and the XForm that pyxform makes of them."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import lru_cache
from io import BytesIO
from typing import Any

from core.errors import Refusal, quoted
from va_field.questionnaire.definitions import load
from va_field.questionnaire.rules import MAX_AREA_LENGTH, NOT_KNOWN, Question
from va_field.questionnaire.xlsform.fields import (
    PRECISIONS,
    WORDS,
    Row,
    fields_of,
    part,
    ref,
    units_list,
    xpath,
)

FORM_ID = "causeway"
# What Collect lists a draft or a sent form by. A refusal has neither name nor address.
INSTANCE_NAME = (
    "normalize-space(concat(coalesce(${deceased_name}, ${address}), ' ', "
    "format-date(${start}, '%Y-%m-%d %H:%M')))"
)

Areas = Iterable[tuple[str, str]]


def xlsform(version: int, areas: Areas) -> bytes:
    """The workbook. `areas` holds the code and name of each area on offer."""
    return _workbook(version, tuple((code, name) for code, name in areas))


def xform(version: int, areas: Areas) -> str:
    """The same arguments give the same text, so Collect sees an update only when there is one."""
    return _converted(xlsform(version, areas))


def version_of(form_version: str) -> int:
    """The questionnaire behind a form version such as `1.5f0c2a9e`."""
    if match := re.fullmatch(r"([0-9]{1,6})(\.[0-9a-f]+)?", form_version):
        return load(int(match[1])).version
    raise Refusal(
        "{version} is not a version of Causeway's form. Download the form again.",
        code="unknown_form_version",
        version=quoted(form_version),
    )


@lru_cache(maxsize=32)
def _converted(workbook: bytes) -> str:
    from pyxform.xls2xform import convert

    return str(convert(workbook, file_type=".xlsx", validate=False).xform)


@lru_cache(maxsize=32)
def _workbook(version: int, areas: tuple[tuple[str, str], ...]) -> bytes:
    from xlsxwriter import Workbook

    definition = load(version).as_json()
    languages = {code: f"{name} ({code})" for code, name in definition["languages"].items()}
    sheets = {
        "survey": list(_survey(definition, has_areas=bool(areas))),
        "choices": list(_choices(version, definition, areas)),
    }
    settings = {
        "form_title": "Causeway",
        "form_id": FORM_ID,
        "default_language": next(iter(languages.values())),
        "client_editable": "yes",
        "instance_name": INSTANCE_NAME,
    }
    # ODK asks for a new version whenever a form changes, as it does with its areas.
    digest = hashlib.sha256(json.dumps([sheets, settings]).encode()).hexdigest()[:8]
    sheets["settings"] = [settings | {"version": f"{version}.{digest}"}]
    output = BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same bytes every time.
        for title, rows in sheets.items():
            sheet, cells = book.add_worksheet(title), [_cells(row, languages) for row in rows]
            for column, heading in enumerate(dict.fromkeys(key for row in cells for key in row)):
                for number, text in enumerate([heading, *(row.get(heading) for row in cells)]):
                    if text:
                        sheet.write_string(number, column, text)
    return output.getvalue()


def _cells(row: Row, languages: dict[str, str]) -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in row.items():
        if isinstance(value, dict):
            cells |= {f"{key}::{name}": value[code] for code, name in languages.items()}
        else:
            cells[key] = value
    return cells


def _survey(definition: dict[str, Any], *, has_areas: bool) -> Iterator[Row]:
    yield from ({"type": name, "name": name} for name in ("start", "end"))
    for section in definition["sections"]:
        yield {
            "type": "begin_group",
            "name": part("section", section["name"]),
            "label": section["label"],
            "relevant": xpath(section.get("relevant")),
        }
        # Collect stops at a required question, so the recording that excuses it comes first.
        for question in sorted(section["questions"], key=lambda each: each["type"] != "audio"):
            typed = question["type"] == "area" and not has_areas
            yield from fields_of(_as_text(question) if typed else _in_context(question, section))
        yield {"type": "end_group"}
    for reminder in definition["reminders"]:
        tests = [f"{ref(name)} = ''" for name in reminder["unless_answered"]]
        yield {
            "type": "note",
            "name": part("reminder", reminder["name"]),
            "label": reminder["text"],
            "relevant": " and ".join(filter(None, [xpath(reminder.get("relevant")), *tests])),
        }


def _as_text(question: Question) -> Question:
    return question | {"type": "text", "max_length": MAX_AREA_LENGTH}


def _in_context(question: Question, section: dict[str, Any]) -> Question:
    """Collect shows one question to a screen, so a probe has to name its symptom."""
    for lead in section["questions"]:
        if lead["name"] == question.get("probe_of"):
            words = question["label"].items()
            return question | {"label": {k: f"{lead['label'][k]} – {text}" for k, text in words}}
    return question


def _choices(
    version: int, definition: dict[str, Any], areas: tuple[tuple[str, str], ...]
) -> Iterator[Row]:
    lists = {
        name: {option["value"]: option["label"] for option in options}
        for name, options in definition["choices"].items()
    }
    unknown = {NOT_KNOWN: lists["yes_no"][NOT_KNOWN]}
    lists["precisions"] = {name: WORDS[name] for name in PRECISIONS} | unknown
    for question in (q for each in definition["sections"] for q in each["questions"]):
        if units := question.get("units"):
            labels = {unit: load(version).unit_label(unit) for unit in units}
            lists[units_list(question)] = labels | unknown
    # In a label, ${…} would refer to a question.
    lists["areas"] = {
        code: dict.fromkeys(definition["languages"], name.replace("${", "$ {") or code)
        for code, name in areas
    }
    for list_name, options in lists.items():
        for name, label in options.items():
            yield {"list_name": list_name, "name": name, "label": label}
