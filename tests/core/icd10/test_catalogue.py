import csv

import pytest

from core.errors import Refusal
from core.icd10 import groups
from core.icd10.catalogue import (
    RETIRED_CATEGORIES,
    chapter_of,
    current_titles,
    parse_current_code,
    parse_known_code,
    title_of,
)
from core.icd10.ranges import parse_ranges
from core.icd10.search import MAX_MATCHES, look_up


@pytest.mark.parametrize(
    ("text", "code", "title"),
    [
        ("c349", "C34.9", "Bronchus or lung, unspecified"),
        ("A90", "A90", "Dengue fever [classical dengue]"),
        ("I84.2", "I84.2", "Haemorrhoids"),
        ("W19.0", "W19.0", "Unspecified fall"),
        ("N18.0", "N18.0", "Chronic kidney disease"),
    ],
)
def test_imports_accept_retired_codes_and_place_digits(text, code, title):
    assert parse_known_code(text) == code
    assert title in title_of(code)


@pytest.mark.parametrize("text", ["A10", "C34.7", "W47.0", "A90.1", "I", "I20-I25", "", "stroke"])
def test_a_code_that_never_existed_is_refused(text):
    with pytest.raises(Refusal, match="ICD-10"):
        parse_known_code(text)


def test_a_physician_may_give_a_place_digit_but_no_retired_code():
    assert parse_current_code("w190") == "W19.0"
    with pytest.raises(Refusal, match="withdrawn"):
        parse_current_code("A90")


@pytest.mark.parametrize(
    ("code", "numeral"),
    [("B99", "I"), ("D48.9", "II"), ("D50", "III"), ("H60", "VIII"), ("U88", "XXII")],
)
def test_chapter_edges(code, numeral):
    assert chapter_of(code).numeral == numeral


def test_every_known_code_lies_in_its_chapters_ranges():
    for code in [*current_titles(), *RETIRED_CATEGORIES]:
        assert parse_ranges(chapter_of(code).ranges).holds(code)


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("i21", "I21"),
        ("w190", "W19.0"),
        ("c349", "C34.9"),
        ("acute myoc infarc", "I21"),
        ("FALCIPARUM", "B50"),
    ],
)
def test_lookup_by_code_or_title(query, first):
    assert look_up(query)[0].code == first


def test_lookup_is_bounded_and_takes_text_as_text():
    assert len(look_up("other")) == MAX_MATCHES
    assert look_up("") == look_up(".*") == look_up("zzz" * 10_000) == []


def test_cmea10_groups_are_the_publishers(shared):
    with (shared / "data/cause_lists/cmea10_v1.csv").open(encoding="utf-8-sig") as file:
        published = [parse_ranges(row["icd10_range"]) for row in csv.DictReader(file)]
    assert list(groups.cmea10_groups().values()) == published
