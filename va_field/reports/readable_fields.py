"""Which fields of another questionnaire physicians may read. What is in doubt is withheld."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

Question = Mapping[str, Any]

NARRATIVE, RECORDING = "id10476", "id10476_audio"
_CLOSED_TYPES = ("select_one", "select_multiple", "integer", "decimal", "range")


def _listed(words: str) -> frozenset[str]:
    return frozenset(words.split())


IDENTIFYING_TYPES = _listed("""
    geopoint geotrace geoshape start-geopoint background-geopoint background-audio audit barcode
    start end today deviceid subscriberid simserial phonenumber username email
""")
# Question numbers of the WHO instrument. Each covers its parts, such as Id10010c.
_WHO_NAMES = _listed("10007 10010 10017 10018 10061 10062")
_WHO_IDENTIFIERS = _WHO_NAMES | _listed("""
    10011 10012 10481 10021 10023 10024 10054 10055 10056 10057 10060 10070 10071 10072 10073 10434
""")
_NAME_WORDS = _listed("name names surname nickname fname lname nom prenom nome nombre apellido")
_PEOPLE = _listed("""
    deceased decedent respondent informant interviewer enumerator surveyor supervisor witness
    father mother spouse husband wife guardian head
""")
_PLACES = _listed("""
    address adresse village ward subdistrict district county subcounty province chiefdom parish
    town city street hamlet postcode zip landmark residence birthplace cluster gps geopoint
    latitude longitude lat lon lng altitude coordinates geolocation
""")
# Wherever they stand in a name.
_IDENTIFYING_WORDS = (_NAME_WORDS | _PLACES) | _listed("""
    id uid uuid nid ssn passport aadhaar hhid phone telephone tel mobile email contact dob
    birthdate birthday signature interviewer enumerator surveyor supervisor submitter team
    device instance submission audit interview reinterview resample qc
""")
# Only as the whole name: the location of a pain is no address.
_IDENTIFYING_NAMES = _PEOPLE | _listed("""
    area state region zone place location site ea hh house household facility hospital key start
    end today date dod round visit attempt simserial subscriberid accuracy
""")
_IDENTIFYING_PHRASES = re.compile(
    r"(first|last|full|given|family|middle|user|sur|instance)name|phone(n|$)|(device|instance)id"
    r"|dateofbirth|(year|month|day|place)ofbirth|birth(year|month|date)|reinterview|backcheck"
    r"|secondvisit|revisit|(hh|house|household|serial|registration|record)(no|num|number|code)$"
    r"|(area|state|region|zone|site|facility)code$"
)
_CAUSE_WORDS = _listed("""
    cause causes cod ucod icd va algorithm tariff eava nbc lik likelihood prob probability indet
    comcat comnum pregstat preglik csmf physician coder predicted prediction reconciled adjudicated
""")
_CAUSE_PHRASES = re.compile(r"interva(?!l)|insilico|smartva|openva|(?<!be)cause(?!d)|^(final)?code")
_NOT_PEOPLE = _PLACES | _listed("""
    area state region facility hospital clinic place drug medicine disease illness form file
    instance device cause
""")


def who_number(name: str) -> str:
    """`Id10148_b` gives `10148`. A field that is not of the WHO instrument gives nothing."""
    found = re.fullmatch(r"id(10\d{3})(?:_?[a-z0-9]{1,2}|_units?|_check|_audio)?", leaf(name))
    return found[1] if found else ""


def leaf(name: str) -> str:
    """A name that a form uses twice is stored with its groups before it."""
    found = re.search(r"[-:/.](id10\d{3}\w*)$", name.lower())
    return found[1] if found else name.lower()


@lru_cache(maxsize=8192)
def is_identifier(name: str) -> bool:
    """Never shown, however classed: it points to a person, place or interview, or gives a cause."""
    name = leaf(name)
    if numbered := re.match(r"id(10\d{3})", name):
        # The respondent's age and sex share a number with the respondent's name.
        if numbered[1] in _WHO_IDENTIFIERS:
            return name not in ("id10007a", "id10007b")
        name = name[numbered.end() :]
    return _identifies(name) or is_assigned_cause(name)


def is_assigned_cause(name: str) -> bool:
    """A column that an algorithm or an earlier coder added."""
    words = _words(name)
    return not _CAUSE_WORDS.isdisjoint(words) or bool(_CAUSE_PHRASES.search("".join(words)))


@lru_cache(maxsize=8192)
def holds_a_name(name: str) -> bool:
    """Whether the answer is what a person is called, and so is masked in other text."""
    if re.fullmatch(r"id10\d{3}", leaf(name)):
        return who_number(name) in _WHO_NAMES
    words = _words(name)
    named = any(word in _NAME_WORDS or word.endswith("name") for word in words)
    person = bool(words) and _PEOPLE.issuperset(words)
    return (named or person) and _NOT_PEOPLE.isdisjoint(words) and words != ["instancename"]


def shown_by_default(name: str, question: Question | None) -> bool:
    """Until a supervisor classes it. Without its question, the answer may still prove closed."""
    if is_identifier(name):
        return False
    if leaf(name) in (NARRATIVE, RECORDING):
        return True
    if question is None:
        return False
    if who_number(name):
        return question["type"] in (*_CLOSED_TYPES, "calculate")
    # A programme's own question may be called q7, and only its label says that it lists villages.
    return question["type"] in _CLOSED_TYPES and not any(
        _identifies(label) or is_assigned_cause(label) for label in question["label"].values()
    )


def _identifies(name: str) -> bool:
    words = _words(name)
    joined = "".join(words)
    return (
        not _IDENTIFYING_WORDS.isdisjoint(words)
        or joined in _IDENTIFYING_NAMES
        or bool(_IDENTIFYING_PHRASES.search(joined))
    )


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.lower())
