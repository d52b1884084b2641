"""What is fuzzed. Each target takes bytes, and may raise nothing but a Refusal."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from io import BytesIO
from zipfile import ZipFile

from rest_framework.exceptions import ParseError

from core.ages import END_OF_LIFE, parse_age
from core.errors import Refusal
from core.icd10.ranges import parse_ranges
from core.sexes import parse_sex
from core.tables import Column, NamedBytes, cells, read_table
from core.tables.dates import parse_date
from core.web.api import BoundedJSONParser
from tests.core.tables.files import workbook
from tests.va_field import answers
from va_field import questionnaire
from va_field.intake.arrivals import from_who
from va_field.intake.who_records import flatten
from va_field.odk.collect.filled_forms import parse_submission
from va_field.questionnaire.xlsform import answers_from

TODAY = date(2025, 1, 1)
COLUMNS = [
    Column("sex", parse_sex, total="unknown"),
    Column("age", parse_age),
    Column("deaths", cells.count, required=False),
    Column("year", cells.year, required=False),
    Column("died", parse_date, required=False),
    Column("narrative", required=False, blank="", free_text=True),
]
CSV = (
    "sex,age,deaths,year,died,narrative\r\n"
    'male,5-9,"1,200",2024,14/03/2024,"He said ""no"",\nthen died"\r\n'
    "female,85+,3.0,2024,2024-03-14,x\r\nTotal,All ages,1203,,,\r\nNote: synthetic\r\n"
)
WORKBOOK = workbook(
    deaths=[["sex", "age", "deaths", "died"], ["male", date(2024, 5, 9), 2, date(2024, 3, 14)]]
)
with ZipFile(BytesIO(WORKBOOK)) as _archive:
    PARTS = {name: _archive.read(name) for name in _archive.namelist()}
SHEET = "xl/worksheets/sheet1.xml"
WHO_ANSWERS = {
    "instanceID": "uuid:1", "Id10013": "yes", "Id10019": "male", "Id10017": "Zed",
    "Id10012": "2024-05-01", "Id10021": "1966-01-31", "Id10023": "2024-03-14", "Id10024": "2024",
    "age_group": "adult", "age_adult": "58", "ageInDays": "21227", "ageInYears": "58",
    "age_child_unit": "months", "age_child_months": "3", "age_neonate_days": "2",
    "Id10114": "no", "Id10309": "7", "Id10413": "yes", "Id10476": "He coughed.",
}  # fmt: skip
OWN_ANSWERS = {
    "outcome": "consented", "sex": "male", "age_group": "adult", "age": "years",
    "age__value": "58", "date_of_death": "day", "date_of_death__day": "2024-03-14",
    "date_of_death__year": "2024", "date_of_death__month": "3", "gps": "8.5 -13.25 0 4",
    "area": "N", "narrative": "He coughed.", "smoking": "current", "smoking_per_day": "15",
    "smoking_kinds": "cigarettes bidis", "cough": "yes", "cough_onset": "weeks",
    "cough_onset__value": "3",
}  # fmt: skip


def text(data):
    return data.decode(errors="replace")


def table(data):
    read = read_table(NamedBytes("file", data), COLUMNS)
    assert len(read.rows) + len(read.rejected) == read.read
    for row in read.rows:
        assert b"\0" not in row["narrative"].encode(), "PostgreSQL could not store this."


def sheet(data):
    """Changes to a zip's bytes seldom get past its checksum, so change the sheet inside."""
    with ZipFile(file := BytesIO(), "w") as archive:
        for name, content in (PARTS | {SHEET: data}).items():
            archive.writestr(name, content)
    table(file.getvalue())


def age(data):
    parsed = parse_age(text(data))
    assert 0 <= parsed.start < parsed.end <= END_OF_LIFE
    try:
        assert parse_age(parsed.label) == parsed
    except Refusal as refusal:
        raise AssertionError(f"Its own label, {parsed.label}, is refused.") from refusal


def ranges(data):
    parsed = parse_ranges(text(data))
    assert parsed.width > 0
    assert parse_ranges(parsed.text) == parsed


def submission(data):
    filled = parse_submission(data)
    _who(filled.answers)
    _own(answers_from(filled.answers, 1)[0])


def who_answers(data):
    _who(_pairs(data))


def own_answers(data):
    _own(answers_from(_pairs(data), 1)[0])


def sync(data):
    with suppress(ParseError):
        if isinstance(given := BoundedJSONParser().parse(BytesIO(data)), dict):
            _own(given)


def _who(flat):
    from_who(1, flatten(flat), {})


def _own(given):
    form = questionnaire.load(1)
    if not form.problems(given, has_audio=False, today=TODAY):
        form.facts(given)
        json.dumps(form.relevant(given), allow_nan=False)


def _pairs(data):
    lines = (line.partition("=") for line in text(data).split("\n"))
    return {name: value.strip() for name, _, value in lines if value.strip()}


def _lines(flat):
    return "\n".join(f"{name}={value}" for name, value in flat.items()).encode()


def _xml(flat):
    fields = "".join(f"<{name}>{value}</{name}>" for name, value in flat.items())
    meta = "<meta><instanceID>uuid:1</instanceID></meta>"
    head = '<?xml version="1.0" encoding="UTF-8"?><data id="f" version="1">'
    return f"{head}<group>{fields}</group>{meta}</data>".encode()


@dataclass(frozen=True)
class Target:
    read: Callable[[bytes], None]
    seeds: list[bytes]

    def __call__(self, data):
        with suppress(Refusal):
            self.read(data)


_NO_DATES = {k: v for k, v in WHO_ANSWERS.items() if k not in ("Id10021", "Id10023")}
_GPS = {"latitude": 8.5, "longitude": -13.25, "accuracy": 4.0}
TARGETS = {
    "table": Target(
        table,
        [CSV.encode(), CSV.replace(",", ";").encode("utf-16"), CSV.encode("utf-8-sig"), WORKBOOK],
    ),
    "sheet": Target(sheet, [PARTS[SHEET]]),
    "age": Target(age, [b"58", b"5-9 years", b"85+", b"<1", b"0-6 days", b"1.5", b"3 months"]),
    "ranges": Target(ranges, [b"C34.9", b"I00-I09 I26-I51", b"A15-19, B90; C92.0-C92.4"]),
    "submission": Target(submission, [_xml(WHO_ANSWERS), _xml(OWN_ANSWERS)]),
    "who_answers": Target(who_answers, [_lines(WHO_ANSWERS), _lines(_NO_DATES)]),
    "own_answers": Target(own_answers, [_lines(OWN_ANSWERS)]),
    "sync": Target(
        sync,
        [json.dumps(each).encode() for each in (answers.adult(gps=_GPS), answers.stillbirth())],
    ),
}
# Spliced into the seeds: what a change of single bytes would take long to find.
AWKWARD = [
    *["", "0", "-1", "1e999", "1e-999", "nan", "inf", "9" * 30, "9" * 400, "9" * 5000, "0.5"],
    *["²", "٣", "½", "İ", "ß", "\0", "\ufeff", "\u2028", "\r", "\n", '"', ",", "-", "+"],
    *["0000-00-00", "0001-01-01", "9999-12-31", "2024-02-30", "29/02/2023", "dk"],
    *["null", "true", "[]", "{}", "[[]]", '{"value":[],"unit":{}}'],
]
