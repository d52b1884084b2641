import pytest

from benchmarks.icd_search import phrases
from core.icd10.catalogue import current_titles
from core.icd10.checks import never_underlying
from core.icd10.search import everyday_terms, look_up


def codes(query):
    return [match.code for match in look_up(query)]


@pytest.mark.parametrize(
    ("query", "first"),
    [
        *[("C34.9", "C34.9"), (" c 34,9 ", "C34.9"), ("C34.90", "C34.9"), ("I10.9", "I10")],
        *[("heart attack", "I21"), ("TB", "A16"), ("snake bite", "X20"), ("stroke", "I64")],
        *[("road accident", "V89"), ("fits", "G40"), ("sugar", "E14"), ("AIDS", "B24")],
        *[("malaria", "B54"), ("old age", "R54"), ("cancer of the pancreas", "C25")],
        *[("pnuemonia", "J18"), ("tuberclosis", "A16"), ("pnuemo", "J18"), ("hart attack", "I21")],
        *[("diarrhea", "A09"), ("diarrho", "A09"), ("postpartum hemorrhage", "O72")],
        *[("esophagus cancer", "C15"), ("leukemia", "C95"), ("brain tumor", "C71")],
        *[("guillain barre", "G61.0"), ("crohns", "K50"), ("A90", "A97")],
        *[("hit by a car", "V09"), ("fell from a tree", "W14"), ("a tree fell on him", "W20")],
        *[("bleeding after birth", "O72"), ("she bled before giving birth", "O46")],
        *[("a snake bit him in the field", "X20"), ("hepatitis A", "B15"), ("heart a", "I21")],
    ],
)
def test_first_match(query, first):
    assert codes(query)[0] == first


def test_a_match_names_the_term_that_found_it():
    assert look_up("heart attack")[0] == ("I21", "Acute myocardial infarction", "heart attack")
    assert look_up("acute myocardial")[0].term == ""


def test_every_term_finds_a_code_that_may_be_given():
    for code, term in everyday_terms():
        assert code in current_titles()
        assert not never_underlying(code)
        assert code in codes(term)[:3], term


def test_establishable_causes_come_first_and_refused_codes_last():
    found = codes("peritonitis")
    assert found.index("K35.2") < found.index("N73.3")  # though the second title is shorter
    refused = [bool(never_underlying(code)) for code in codes("snake")]
    assert refused == sorted(refused)
    assert set(refused) == {False, True}


def test_everyday_phrases_find_a_fitting_code():
    assert [phrase for phrase, found in phrases("tuning").items() if not found] == []


def test_idle_words_suggest_no_cause():
    assert codes("no such thing qwertyuiop") == []
    assert "X09" not in codes("he mended the wire fence")  # a slip away from "fire"
