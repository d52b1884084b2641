import csv
import json
import re

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from core.ages import parse_age
from core.errors import Conflict, Refusal
from core.icd10.catalogue import current_titles
from core.icd10.cause_lists import CauseList, built_in_lists
from core.icd10.ranges import parse_ranges
from core.tables import NamedBytes
from mortality.cause_lists.registry import find_cause_list
from mortality.cause_lists.uploads import import_cause_list
from mortality.models import UploadedCauseList
from tests.factories import make_area, make_user

HEART = "cause,icd10,age\nCirculatory,I00-I99,\nIHD,I20-I25,\nEarly stroke,I60-I69,0-69\n"


def cause(name, icd10, age="50"):
    return built_in_lists()[name].cause_of(icd10, parse_age(age))


def upload(text=HEART, actor=None, name="heart", **more):
    file = NamedBytes("list.csv", text.encode())
    return import_cause_list(actor=actor, file=file, name=name, **more)


def published(shared, file):
    with (shared / "data/cause_lists" / file).open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def narrowest(rows):
    """For each code that the source's (cause, ranges) hold, the causes of its narrowest range."""
    parts = [
        (parse_ranges(part), name)
        for name, ranges in rows
        for part in re.findall(r"[^\s,]+", ranges)
        if not part.startswith("ZZ")
    ]
    parts.sort(key=lambda pair: pair[0].width)
    for code in [code for code in current_titles() if code[3:] in ("", ".0", ".9")]:
        places = parse_ranges(code).places
        if holding := [(part.width, name) for part, name in parts if places <= part.places]:
            yield code, {name for width, name in holding if width == holding[0][0]}


def test_who_va_2016_follows_its_source(shared):
    rows = [row for row in published(shared, "wva2016_v1.csv") if row["kind"] == "code"]
    expected = dict(narrowest((row["code"], row["icd10_range"]) for row in rows))
    del expected["P95"]
    assert len(expected) > 3000
    assert [c for c in expected if cause("who-va-2016", c).name[4:] not in expected[c]] == []


def test_who_va_2022_follows_its_source_outside_transport(shared):
    # The source's transport rows are identical, and it has lost the zeros of 09.08 and 01.10.
    rows = [row for row in published(shared, "wva2022_v1.csv") if row["icd10_range"][0] != "V"]
    numbers = [(9.08 if r["code"] == "9.0" else float(r["code"]), r["icd10_range"]) for r in rows]
    expected = dict(narrowest(numbers))
    del expected["P95"]
    assert len(expected) > 2500
    assert [c for c in expected if float(cause("who-va-2022", c).name[4:]) not in expected[c]] == []


@pytest.mark.parametrize(("group", "age"), [("neo", "27 days"), ("child", "11"), ("adult", "12")])
def test_cghr10_follows_its_source_at_each_age(shared, group, age):
    respelt = {"Other": "Other causes", "Ischemic heart disease": "Ischaemic heart disease"}
    rows = [row for row in published(shared, "cghr10_v1.csv") if row["age"] == group]
    expected = dict(
        narrowest((respelt.get(r["title"], r["title"]), r["icd10_range"]) for r in rows)
    )
    assert len(expected) > 3000
    assert [c for c in expected if cause("cghr10", c, age).title not in expected[c]] == []


def test_list1_keeps_the_leaves_of_its_source(shared):
    rows = published(shared, "who_mortality_list1.csv")[1:]
    ranges = {row["code"]: parse_ranges(row["Detailed List Numbers"]) for row in rows}
    leaves = {
        number: codes
        for number, codes in ranges.items()
        if not any(other != codes and other.within(codes) for other in ranges.values())
    }
    assert {entry.cause for entry in built_in_lists()["who-list1"].entries} == set(leaves)
    assert [n for n, codes in leaves.items() if cause("who-list1", codes.text).name != n] == []


@pytest.mark.parametrize(
    ("name", "icd10", "age", "row"),
    [
        ("who-va-2016", "D57.1", "5", "VAs-04.03"),
        ("who-va-2016", "O99.0", "30", "VAs-09.07"),
        ("who-va-2016", "O99", "30", "VAs-09.99"),
        ("who-va-2016", "I20-I25", "60", "VAs-04.01"),
        ("who-va-2016", "I00-I99", "60", "several"),
        ("who-va-2016", "U07.1", "60", "unlisted"),
        ("who-va-2022", "U07.1", "60", "VAs-01.13"),
        ("who-va-2022", "V89", "30", "VAs-12.01"),
        ("who-va-2022", "V89.2", "30", "VAs-12.01"),
        ("who-va-2022", "V89.0", "30", "VAs-12.02"),
        ("who-va-2022", "V90", "30", "VAs-12.02"),
        ("who-va-2022", "X95", "30", "VAs-12.09"),
        ("who-va-2022", "Y87", "30", "several"),
        ("cghr10", "J18", "28 days", "pneumonia"),
        ("cghr10", "J18", "10-14", "age-unclear"),
        ("cghr10", "B54", "10-14", "malaria"),
        ("who-list1", "F03", "80", "1057"),
        ("who-list1", "C00-D48", "80", "several"),
    ],
)
def test_where_a_code_goes(name, icd10, age, row):
    assert cause(name, icd10, age).name == row


@pytest.mark.parametrize("name", ["icd10", "chapter", "who-va-2022", "cghr10"])
def test_a_list_is_the_same_after_freezing(name):
    original = built_in_lists()[name]
    assert CauseList.from_json(json.loads(json.dumps(original.as_json()))) == original


def test_names_forgive_case_and_punctuation(db):
    assert find_cause_list("WHO VA 2016").name == "who-va-2016"
    with pytest.raises(Refusal, match="choose from: icd10, chapter"):
        find_cause_list("gbd")


def test_an_own_list_by_command(command, write):
    assert command("import_cause_list", write(HEART), "--name", "Heart")["causes"] == 3
    own = find_cause_list("heart")
    deaths = [("I21.9", "50"), ("I64", "69"), ("I64", "70"), ("C34", "50")]
    found = [own.cause_of(code, parse_age(age)).name for code, age in deaths]
    assert found == ["IHD", "Early stroke", "Circulatory", "unlisted"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Other,I22-I27,", "row 5, column icd10: I22-I27 overlaps an equally wide range in row 3"),
        ("Other,heart,", "row 5, column icd10: 'HEART' is not an ICD-10 code"),
        ("uncoded,C34,", "row 5, column cause"),
    ],
)
def test_a_faulty_row_is_named_and_nothing_is_saved(db, row, words):
    with pytest.raises(Refusal, match=words):
        upload(HEART + row)
    assert not UploadedCauseList.objects.exists()


def test_equal_ranges_may_share_out_ages(db):
    assert upload(HEART + "Late stroke,I60-I69,70+").cause_of("I64", parse_age("70")).name == (
        "Late stroke"
    )


def test_who_may_replace_a_list(db):
    author, other = (make_user("analyst", make_area()) for _ in range(2))
    upload(actor=author)
    with pytest.raises(Conflict):
        upload(actor=author)
    with pytest.raises(PermissionDenied):
        upload(actor=other, replace=True)
    with pytest.raises(Refusal, match="built-in"):
        upload(name="CGHR-10")
    upload("cause,icd10\nLung,C34\n", actor=author, replace=True)
    assert find_cause_list("heart").cause_of("C34").name == "Lung"


def test_upload_by_page_and_api(client_of, api_of):
    def form(name):
        return {"name": name, "file": SimpleUploadedFile("list.csv", HEART.encode())}

    analyst = make_user("analyst")
    page = client_of(analyst).post("/mortality/cause-lists/", form("one"), follow=True)
    assert "Early stroke" in page.text
    api, address = api_of(analyst), "/api/v1/mortality/cause-lists/"
    assert api.post(address, form("two"), format="multipart").status_code == 201
    assert [each["name"] for each in api.get(address).json()["results"]][-2:] == ["one", "two"]
    assert api.get(address + "three/").status_code == 404
