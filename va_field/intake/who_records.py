"""A WHO record's names, values and ids, the same whichever program exported it.

Each exporter prefixes, nests and capitalises the questions in its own way. A value that cannot
be read is unknown, and loses no death.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

from core.tables.dates import date_readings

# What calculations and data frames write in an empty cell. "Nan" is somebody's name.
BLANKS = frozenset({"", "NaN", "nan", "NA", "#N/A", "null", "NULL"})

_QUESTION = re.compile(r"id(10\d{3})(\w*)", re.IGNORECASE)
_OWN_NAMES = """
    ageInDays ageInDays2 ageInDaysNeonate ageInYears ageInYears2 ageInYearsRemain ageInMonths
    ageInMonthsRemain ageInMonthsByYear age_group age_adult age_child_unit age_child_days
    age_child_months age_child_years age_neonate_days age_neonate_hours age_neonate_minutes
    isNeonatal isNeonatal1 isNeonatal2 isChild isChild1 isChild2 isAdult isAdult1 isAdult2
    id10120_unit id10161_unit id10196_unit instanceID instanceName deprecatedID rootUuid KEY
    Edits ReviewState SubmissionDate SubmitterID SubmitterName AttachmentsPresent
    AttachmentsExpected FormVersion comment language audit
    area village ward subdistrict district county province state region
"""
_SPELLING = {name.lower(): name for name in _OWN_NAMES.split()}
# Central's own columns. Inside a group, such a name is a programme's question.
_NEVER_GROUPED = frozenset({"status", "key", "edits"})
Answers = Mapping[str, str]
DATE_FIELDS = ("Id10012", "Id10021", "Id10023", "Id10023_a", "Id10023_b", "Id10024")
REFUSED_OR_UNKNOWN = (88, 99)
NO_CONSENT = ("no", "ref")
# What a server says of a submission differs between its exports, and is no answer.
_SERVER_FIELDS = """
    KEY SubmissionDate SubmitterID SubmitterName AttachmentsPresent AttachmentsExpected Status
    ReviewState DeviceID Edits FormVersion rootUuid deprecatedID isValidated __id __version__
    _id _uuid _index _status _submission_time _submitted_by _validation_status _notes _tags
    _xform_id_string _version_ _bamboo_dataset_id _last_edited uuid
"""
SERVER_FIELDS = frozenset(_SERVER_FIELDS.split())


@lru_cache(maxsize=8192)
def short_name(heading: str) -> str:
    """`consented-deceased_CRVS-ID10019` is `Id10019`."""
    last = re.split(r"[-:/.]", heading.strip())[-1].strip() or heading.strip()
    if last.lower() in _NEVER_GROUPED and last != heading.strip():
        return heading.strip()
    if spelt := _SPELLING.get(last.lower()):
        return spelt
    if question := _QUESTION.fullmatch(last):
        return f"Id{question[1]}{question[2].lower()}"
    return last


def is_who(names: Iterable[str]) -> bool:
    return sum(bool(_QUESTION.fullmatch(name)) for name in names) >= 2


def answer_names(headings: Iterable[str]) -> list[str]:
    """A distinct name for each heading, or "" for one that only repeats another column."""
    headings = [heading.strip() for heading in headings]
    present = set(headings)
    names: list[str] = []
    taken: set[str] = set()
    for heading in headings:
        name, parent = short_name(heading), heading.rpartition("/")[0]
        if _QUESTION.fullmatch(short_name(parent)) and not _QUESTION.fullmatch(name):
            # Kobo adds a column of 0 and 1 for each choice of a multiple-choice question.
            name = "" if parent in present else f"{short_name(parent)}/{name}"
        elif heading.endswith("_URL") and heading.removesuffix("_URL") in present:
            name = ""  # Kobo's link to an attachment.
        elif name in taken:
            name = heading if heading not in taken else f"{heading} ({len(names) + 1})"
        names.append(name if heading else "")
        taken.add(name)
    return names


def flatten(record: Mapping[str, Any]) -> dict[str, str]:
    """A record's filled values as text. A second use of a name keeps its whole path."""
    flat: dict[str, str] = {}
    for path, key, value in _leaves(record, ""):
        text = "" if value is None else str(value).replace("\0", "").strip()
        if text not in BLANKS:
            name = short_name(key)
            is_second = name in flat and (flat[name] != text or "[" in path)
            flat[path if is_second else name] = text
    return flat


def field_names(record: Mapping[str, Any]) -> set[str]:
    """The names of all its fields, filled or not."""
    return {short_name(key) for _, key, _ in _leaves(record, "")}


def with_submission_date(record: Mapping[str, Any]) -> Mapping[str, Any]:
    """Central's JSON, with the day of arrival under the name that its CSV export gives it."""
    system = record.get("__system")
    arrived = system.get("submissionDate") if isinstance(system, dict) else None
    return {**record, "SubmissionDate": arrived} if arrived else record


def _leaves(record: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str, Any]]:
    for key, value in record.items():
        path = prefix + key
        if "@odata" in key or (key.startswith("_") and isinstance(value, dict | list)):
            continue
        if isinstance(value, dict) and value.get("type") == "Point":
            longitude, latitude, *height = value.get("coordinates") or ("", "")
            yield path, key, " ".join(map(str, [latitude, longitude, *height]))
        elif isinstance(value, dict):
            yield from _leaves(value, f"{path}/")
        elif isinstance(value, list):
            for at, repeat in enumerate(value, 1):
                if isinstance(repeat, dict):
                    yield from _leaves(repeat, f"{path}[{at}]/")
            yield path, key, " ".join(str(v) for v in value if isinstance(v, str | int | float))
        else:
            yield path, key, value


def choice(answers: Answers, name: str) -> str:
    return answers.get(name, "").lower()


def number(answers: Answers, name: str, *, coded: bool = True) -> float | None:
    """None for "refused" and "don't know", unless 88 and 99 are real values of this field."""
    if name not in answers:
        return None
    try:
        value = float(answers[name].replace(",", "."))
    except ValueError:
        return None
    if not math.isfinite(value) or value < 0 or (coded and value in REFUSED_OR_UNKNOWN):
        return None
    return value


def day(answers: Answers, name: str, orders: Mapping[str, str | None]) -> date | None:
    return _day(answers[name], orders.get(name)) if name in answers else None


@lru_cache(maxsize=16384)
def _day(text: str, order: str | None) -> date | None:
    readings = date_readings(text)
    if order:
        return readings.get(order)
    days = set(readings.values())
    return days.pop() if len(days) == 1 else None


@dataclass(slots=True)
class Identity:
    """`keys` are all its ids, the oldest first. `replaced` are those of earlier versions."""

    version: str
    keys: list[str]
    replaced: list[str]


def take_identity(flat: dict[str, str]) -> Identity:
    """Read a record's ids, and remove the server's fields so that the answers remain."""
    server = {name: flat.pop(name) for name in SERVER_FIELDS.intersection(flat)}
    own = flat.get("instanceID") or server.get("KEY") or server.get("_uuid") or server.get("__id")
    version = _key(own or "")
    if "_uuid" in server:
        # Kobo's tables leave out what its JSON holds, which must not look like an edit.
        flat.setdefault("instanceID", version)
    # Central keeps the first version's id as KEY; Kobo keeps it as rootUuid.
    edited = server.get("Edits", "0") not in ("0", "0.0") or "deprecatedID" in server
    earlier = ("__id", "rootUuid", "KEY" if edited else "", "deprecatedID")
    replaced = list(dict.fromkeys(_key(server[name]) for name in earlier if name in server))
    replaced = [key for key in replaced if key != version]
    keys = [*replaced, version] if version else replaced
    if "_id" in server:
        # Older Kobo servers keep only their row number, which another server may use too.
        received = re.sub(r"\D", "", server.get("_submission_time", ""))[:14]
        keys.append(f"kobo:{server['_id'].removesuffix('.0')}:{received}")
    return Identity(version, keys, replaced)


def _key(text: str) -> str:
    """Kobo drops the `uuid:` that the tablet wrote."""
    bare = len(text) == 36 and text.count("-") == 4
    return f"uuid:{text}" if bare else text
