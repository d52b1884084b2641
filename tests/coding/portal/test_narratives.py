"""Masking, from the record to the physician's page and API."""

import pytest
from django.urls import reverse

from coding.allocation.offers import take_next_case
from coding.portal.deidentified_reports import deidentified
from coding.portal.narratives import as_now_read
from coding.training.exercises import write_case
from core.ages import Age
from tests.coding.work import code_next, physicians
from tests.factories import make_report

pytestmark = pytest.mark.django_db


def test_a_baby_with_no_name_still_had_no_fever(client_of, api_of):
    told = "The baby had no fever. Ring Awa on 076 123 456 in Makeni."
    make_report(
        name="No name", other_names=["Awa, mother of the baby"], narrative=told, address="Makeni"
    )
    (physician,) = physicians(1)
    review = take_next_case(actor=physician)
    read = "The baby had no fever. Ring [name] on [number] in [place]."
    assert read in client_of(physician).get(f"/coding/reviews/{review.uuid}/").text
    file = api_of(physician).get(f"/api/v1/reviews/{review.uuid}/").json()
    assert file["report"]["narrative"] == read


def test_the_forms_own_numbers_are_masked_but_not_what_stands_in_for_them():
    answers = {"Id10073": "QX-4471", "Id10070": "Certificate lost", "hh_id": "55102"}
    report = make_report(
        questionnaire="who-2022",
        answers=answers | {"Id10366": "31500"},
        other_names=["QX-4471", "Certificate lost"],
        narrative="He lost weight. See qx 4471, 55102 and 31500.",
    )
    assert deidentified(report).narrative == "He lost weight. See [number], [number] and 31500."


def test_the_programmes_narratives_show_which_words_are_ordinary():
    report = make_report(name="Zuko Lema", narrative="Vana zuko tela, lema.", language="xx")
    assert deidentified(report).narrative == "Vana [name] tela, [name]."
    for day in range(5):
        make_report(narrative=f"Sela {day} zuko mira.", language="xx")
    assert deidentified(report).narrative == "Vana zuko tela, [name]."


def test_keywords_chosen_under_an_earlier_mask_are_still_marked(client_of):
    first, second = physicians(2)
    make_report(name="No name", narrative="She had no fever, had high fever. Rang 076123456 twice.")
    stored = code_next(first, "I21", "had [name] fever")
    code_next(second, "J44", "076123456 twice")
    page = client_of(first).get(f"/coding/reviews/{take_next_case(actor=first).uuid}/")
    marked = [passage.text for passage in page.context["file"].passages if passage.sides]
    assert marked == ["had no fever", "[number] twice"]
    assert "076123456" not in page.text
    assert "[name]" not in client_of(first).get(f"/coding/reviews/{stored.uuid}/").text
    stored.refresh_from_db()
    assert stored.keywords == ["had [name] fever"]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("name] cough", "no cough"),
        ("rash on [name", "rash on the baby"),
        ("name] bled", "name] bled"),
        ("fed [name] milk", "fed [name] milk"),
        ("name", "name"),
    ],
)
def test_a_keyword_is_reworded_only_where_that_is_certain(stored, shown):
    told = "A rash on the baby, no cough. [name] bled. She fed no milk, then fed the milk."
    assert as_now_read(stored, told, ["No name", "Mother of the baby", "Awa"]) == shown


def test_a_practice_case_hides_numbers(client_of):
    texts = {"narrative": "Chest pain. Ring 076123456.", "explanation": "Typical."}
    case = write_case(actor=None, sex="male", age=Age(20000, 20365), reference_code="I21", **texts)
    page = client_of(physicians(1)[0]).get(reverse("coding:exercise", args=[case.uuid]))
    assert "Chest pain. Ring [number]." in page.text
