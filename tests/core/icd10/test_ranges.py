import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import Refusal
from core.icd10.ranges import parse_code, parse_ranges

codes = st.builds(
    "{}{:02}.{}".format, st.sampled_from("ABC"), st.integers(0, 99), st.integers(0, 9)
)


@pytest.mark.parametrize("text", ["C34.9", "c34.9", "C349", " C34,9 ", "C34.91", "C34.9†"])
def test_codes_as_people_write_them(text):
    assert parse_code(text) == "C34.9"


@pytest.mark.parametrize("text", ["", "C3", "349", "CC34", "C34-C35", "C34 C35"])
def test_other_text_is_not_a_code(text):
    with pytest.raises(Refusal, match="not an ICD-10 code"):
        parse_code(text)


def test_ranges_are_tidied_and_measured():
    ranges = parse_ranges("a15 – 19, b90;C920")
    assert (ranges.text, ranges.width) == ("A15-A19 B90 C92.0", 5 * 10 + 10 + 1)


def test_a_category_holds_its_codes_but_not_the_reverse():
    assert parse_ranges("C92").holds("C92.0")
    assert not parse_ranges("C92.0").holds("C92")
    assert parse_ranges("C92.0").overlaps(parse_ranges("C92"))
    assert not parse_ranges("C00-C91").overlaps(parse_ranges("C92"))


@pytest.mark.parametrize("text", ["", "I25-I20", "I20-", "heart", "I20 " * 600])
def test_faulty_ranges_are_refused(text):
    with pytest.raises(Refusal):
        parse_ranges(text)


@settings(derandomize=True, deadline=None)
@given(codes, codes, codes)
def test_a_range_holds_the_codes_that_sort_between_its_ends(one, other, code):
    first, last = sorted([one, other])
    ranges = parse_ranges(f"{first}-{last}")
    assert ranges.holds(code) == (first <= code <= last)
    assert parse_ranges(ranges.text) == ranges
