import csv

import pytest

from coding.allocation.offers import take_next_case
from coding.deciding import SLOTS
from coding.imports.rows import replay
from coding.models import Case, Decision, Review
from coding.workflow.cases import settle_change
from core.models import AuditEvent
from core.sources import find_source
from tests.coding.work import code_next, decisions_of, physicians, state_of
from tests.factories import make_report, make_submission, make_user
from va_field.models import Death, RefusedInterview
from va_field.reports.actions import store_reports

HEADER = "id,sex,age,code_1,code_2,reconciled_1,reconciled_2,adjudicated\n"
COUNTS = ("read", "agreed", "reconciled", "adjudicated", "open", "rejected")
EVERY_STAGE = (
    "a,M,54,I21.0,I21.9,,,",
    "b,F,30-34,A90,B54,B54,B54,",
    "c,F,3 days,P07,P21,P07,P21,P36",
    "d,,,C34,A16,C34,,",
    "e,M,70,,,,,",
)


@pytest.fixture
def load(command, write):
    def run(*rows, options=()):
        return command("import_codings", write(HEADER + "\n".join(rows)), *options)

    return run


def counts(result):
    return [result[key] for key in COUNTS]


def stored():
    return [list(m.objects.order_by("pk").values()) for m in (Death, Case, Review, Decision)]


def test_every_stage_and_a_repeat(load):
    assert counts(load(*EVERY_STAGE)) == [5, 1, 1, 1, 2, 0]
    assert list(Case.objects.order_by("pk").values_list("stage", "final_code")) == [
        *[("final", "I21"), ("final", "B54"), ("final", "P36")],
        *[("reconciliation", ""), ("independent", "")],
    ]
    before, events = stored(), AuditEvent.objects.count()
    assert counts(load(*EVERY_STAGE)) == [5, 1, 1, 1, 2, 0]
    assert (stored(), AuditEvent.objects.count()) == (before, events)
    assert take_next_case(actor=make_user("physician")) is None


def test_later_stages_advance_a_case_and_an_older_file_does_not_undo_them(load):
    load("a,,,C34,A16,,,")
    assert counts(load("a,M,54,C34,A16,C34,A16,J44", options=["--year", 2020]))[3] == 1
    assert counts(load("a,,,C34,A16,,,")) == [1, 0, 0, 0, 1, 0]
    assert state_of(Case.objects.get()) == ("final", "J44")
    death = Death.objects.get()
    assert (death.sex, death.age.label, death.year) == ("male", "54", 2020)


@pytest.mark.parametrize(
    ("row", "column", "reason"),
    [
        ("a,M,54,C34,A15,C34,C34,", "code_2", "A16 is stored, not A15"),
        ("a,F,54,C34,A16,C34,C34,", "sex", "has the sex male"),
        ("a,M,20,C34,A16,C34,C34,", "age", "has the age 54 years"),
        ("b,M,54,C34,A10,,,", "code_2", "no code A10"),
    ],
)
def test_a_rejected_row_changes_nothing(load, row, column, reason):
    load("a,M,54,C34,A16,,,")
    before = stored()
    [rejected] = load(row)["rejected_rows"]
    assert (rejected["row"], rejected["column"]) == (2, column)
    assert reason in rejected["reason"]
    assert stored() == before


def test_a_coded_death_takes_the_place_of_a_refusal_of_its_id(load):
    for id_ in ("a", "other"):
        RefusedInterview.objects.create(source=find_source("field"), external_id=id_)
    load(EVERY_STAGE[0])
    assert [each.external_id for each in RefusedInterview.objects.all()] == ["other"]


def test_an_id_counts_once_in_a_file(load):
    result = load("a,M,54,C34,C34,,,", "a,M,54,C34,C34,,,", "a,F,20,A16,A16,,,")
    assert counts(result) == [3, 1, 0, 0, 0, 2]
    assert "Row 2 also has the id" in result["rejected_rows"][1]["reason"]
    assert Case.objects.get().final_code == "C34"


def test_an_id_saved_as_a_decimal_is_the_same_death(load):
    assert load("1001,M,54,C34,C34,,,", "1001.10,M,54,C34,C34,,,")["created"] == 2
    make_report(id="7.0")
    assert load("1001.0,M,54,C34,C34,,,", "7.0,M,58,C34,C34,,,")["created"] == 0


def test_only_an_explicit_rule_decides_imported_cases_again(load):
    row = "a,M,54,B50,B54,,,"
    assert load(row)["open"] == 1
    for options in (["--agreement", "cmea10"], ["--agreement", "cmea10"], []):
        assert load(row, options=options)["agreed"] == 1
    assert decisions_of(Case.objects.get()) == [
        (1, "category", "differed", ""),
        (2, "cmea10", "agreed", "B50"),
    ]


def test_physicians_finish_an_imported_case_that_has_a_report(load):
    case = make_report(id="a").interview.case
    load("a,M,55-59,C34,A16,C34,A16,")
    assert Death.objects.get().age.label == "58"
    take_next_case(actor=(physician := make_user("physician")))
    assert "is working on" in load("a,M,58,C34,A16,C34,A16,A16")["rejected_rows"][0]["reason"]
    code_next(physician, "J44")
    assert state_of(case) == ("final", "J44")


def test_a_repeat_does_not_undo_a_coordinators_recoding(load):
    load("a,M,58,C34,C34,,,")
    case = Case.objects.get()

    store_reports(
        actor=None, source=Death.objects.get().source, submissions=[make_submission(id="a")]
    )
    settle_change(actor=make_user("coordinator"), case_id=case.uuid, version=1, recode=True)
    assert load("a,M,58,C34,C34,,,")["agreed"] == 1
    assert state_of(case) == ("independent", "")
    for physician in physicians(2):
        code_next(physician, "A16")
    assert state_of(case) == ("final", "A16")


def test_rows_are_written_in_bulk(load, django_assert_max_num_queries):
    with django_assert_max_num_queries(40):
        assert load(*(f"{n},M,54,C34,C34,,," for n in range(200)))["agreed"] == 200


def test_healthy_sierra_leone(command, shared):
    file = shared / "data/healsl/round1.csv"
    columns = (
        "id=rowid,age=age_range,code_1=p1_icd,code_2=p2_icd,"
        "reconciled_1=p1_recon_icd,reconciled_2=p2_recon_icd,adjudicated=adj_icd"
    )
    options = ["--source", "healsl", "--year", 2020, "--agreement", "cmea10", "--columns", columns]
    assert counts(command("import_codings", file, *options)) == [8593, 4906, 1595, 2007, 85, 0]

    ours = dict(Case.objects.values_list("interview__death__external_id", "final_code"))
    with file.open() as lines:
        theirs = {row["rowid"]: row["physician_icd10"].upper() for row in csv.DictReader(lines)}
    # The study adjudicated I11 against I21 here, though the two share a CMEA-10 group.
    assert [row for row, code in theirs.items() if (ours[row] or "NA") != code] == ["14005553"]

    report = command("agreement_report", "--source", "healsl")
    assert sum(group["pairs"] for group in report["by_age"]) == report["pairs"]
    assert {key: report[key] for key in ("pairs", "same_category", "kappa")} == {
        "pairs": 8508,
        "same_category": 3903,
        "kappa": pytest.approx(0.4197, abs=5e-5),
    }


def test_a_replay_does_not_skip_a_stage():
    first_reviews = {("independent", 1): "I21", ("independent", 2): "I64"}
    result = replay({**first_reviews, ("adjudication", 1): "I64"}, dict.fromkeys(SLOTS, "exact"))
    assert (result.stage, result.outcome, result.final_code) == ("reconciliation", "open", "")
    assert result.codes == first_reviews
