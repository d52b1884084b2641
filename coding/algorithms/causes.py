"""An algorithm's cause: how it is read, and the row of a cause list in which it falls."""

import re
from collections import defaultdict
from functools import cache

from core.ages import Age
from core.errors import Refusal, quoted
from core.icd10.catalogue import current_titles, parse_known_code
from core.icd10.cause_lists import SEVERAL, UNLISTED, CauseList, built_in_lists
from core.tables.header import heading_key

PREFIX = "VAs-"
WHO_LISTS = ("who-va-2016", "who-va-2022")
_NUMBER = re.compile(r"(?:VAs?[- ]?)?(\d{1,2})(?:[.,](\d{1,2}))?(?:\s+[^\W\d].*)?", re.IGNORECASE)
_CODE = re.compile(r"[a-z]\s?\d", re.IGNORECASE)
_REPRODUCTIVE = heading_key("Reproductive neoplasms MF")
_REPRODUCTIVE_BY_SEX = {"female": "VAs-02.05", "male": "VAs-02.06"}
# Where openVA's names differ from WHO's.
_OPENVA_NAMES = {
    "Sepsis (non-obstetric)": "01.01",
    "Acute resp infect incl pneumonia": "01.02",
    "Haemorrhagic fever (non-dengue)": "01.11",
    "Other and unspecified infect dis": "01.99",
    "Other and unspecified cardiac dis": "04.99",
    "Chronic obstructive pulmonary dis": "05.01",
    "Other and unspecified maternal CoD": "09.99",
    "Other and unspecified neonatal CoD": "10.99",
    "Fresh stillbirth": "11",
    "Macerated stillbirth": "11",
    "Accid fall": "12.03",
    "Accid drowning and submersion": "12.04",
    "Accid expos to smoke fire & flame": "12.05",
    "Contact with venomous plant/animal": "12.06",
    "Accid poisoning & noxious subs": "12.07",
    "Other and unspecified external CoD": "12.99",
    "Other and unspecified NCD": "98",
    "Undetermined": "99",
    "Indeterminate": "99",
    "Unknown": "99",
}


def parse_cause(text: str, sex: str) -> str:
    """An ICD-10 code, or a WHO verbal autopsy cause's number such as `VAs-01.05`."""
    if _CODE.match(text):
        return parse_known_code(text)
    key = heading_key(text)
    if key == _REPRODUCTIVE:
        if sex not in _REPRODUCTIVE_BY_SEX:
            raise Refusal(
                "This death's sex is unknown. Write 02.05 if female or 02.06 if male.",
                code="cause_needs_sex",
            )
        return _REPRODUCTIVE_BY_SEX[sex]
    if key in _names():
        return _names()[key]
    if (number := _number(text)) in _names().values():
        return number
    raise Refusal(
        "{cause} is not a cause. Give an ICD-10 code, or a WHO verbal autopsy cause's name or "
        "number, such as B54, Malaria or 01.05.",
        code="unknown_cause",
        cause=quoted(text),
    )


def row_of(cause: str, causes: CauseList, age: Age) -> str:
    """A WHO cause falls in the one row that holds all its codes, or else in `several`."""
    if not cause.startswith(PREFIX):
        return causes.cause_of(cause, age).name
    if causes.name in WHO_LISTS:
        return cause if any(entry.cause == cause for entry in causes.entries) else UNLISTED.name
    rows = {causes.cause_of(code, age).name for code in _codes()[cause]}
    rows = rows - {UNLISTED.name} or rows
    return rows.pop() if len(rows) == 1 else SEVERAL.name


def _number(text: str) -> str:
    match = _NUMBER.fullmatch(text)
    if not match:
        return ""
    # A spreadsheet turns 01.10 into 1.1.
    group, part = match[1].zfill(2), (match[2] or "").ljust(2, "0")
    whole = part == "00" or (group == "11" and part in ("01", "02"))
    return PREFIX + (group if whole else f"{group}.{part}")


@cache
def _names() -> dict[str, str]:
    entries = (entry for name in WHO_LISTS for entry in built_in_lists()[name].entries)
    names = {heading_key(entry.title): entry.cause for entry in entries}
    return names | {heading_key(name): PREFIX + number for name, number in _OPENVA_NAMES.items()}


@cache
def _codes() -> dict[str, list[str]]:
    """Each WHO cause's codes in the 2016 list, which InterVA-5 follows, or else in that of 2022."""
    found: dict[str, list[str]] = {}
    for name in reversed(WHO_LISTS):
        owned = defaultdict(list)
        for code in current_titles():
            owned[built_in_lists()[name].cause_of(code).name].append(code)
        found |= owned
    return found
