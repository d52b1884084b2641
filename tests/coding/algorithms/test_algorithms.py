import csv
import re
from importlib.resources import files

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from coding.algorithms.accuracy import accuracy_of
from coding.algorithms.causes import parse_cause, row_of
from coding.algorithms.comparison import compare_algorithms
from coding.algorithms.models import AlgorithmCause
from coding.models import Case
from core.accounts.people import grant_role
from core.ages import UNKNOWN_AGE
from core.errors import Refusal
from core.icd10.cause_lists import built_in_lists
from core.models import AuditEvent
from core.sources import find_source
from tests.factories import make_area, make_report, make_user
from va_field.models import Death, Interview, Report

API = "/api/v1/algorithms/"
LISTS = built_in_lists()


def test_the_measures_by_hand():
    found = accuracy_of({("a", "a"): 4, ("a", "b"): 2, ("b", "b"): 3, ("c", "a"): 1})
    assert found.concordance == 0.7
    # Sensitivities 4/6, 1 and 0 have the mean 5/9; (5/9 - 1/3) / (2/3) = 1/3.
    assert found.chance_corrected_concordance == pytest.approx(1 / 3)
    # Fractions .6 .3 .1 against .5 .5 0: 1 - (.1 + .2 + .1) / (2 * (1 - .1)) = 7/9.
    assert found.csmf_accuracy == pytest.approx(7 / 9)
    assert accuracy_of({("a", "z"): 1, ("b", "z"): 1}).csmf_accuracy == 0
    assert accuracy_of({("a", "a"): 5}).csmf_accuracy is None


def test_causes_by_code_name_or_number():
    written = {
        "c349": "C34.9",
        "MALARIA": "VAs-01.05",
        "01.05 Malaria": "VAs-01.05",
        "1.1": "VAs-01.10",
        "VAs-11.02": "VAs-11",
        "Accid fall": "VAs-12.03",
        "Undetermined": "VAs-99",
        "Reproductive neoplasms MF": "VAs-02.06",
    }
    assert {text: parse_cause(text, "male") for text in written} == written
    for text in ("Bad luck", "13.01", "P63", "Reproductive neoplasms MF"):
        with pytest.raises(Refusal):
            parse_cause(text, "unknown")


def test_a_who_cause_is_not_forced_into_a_finer_row():
    assert row_of("VAs-01.05", LISTS["chapter"], UNKNOWN_AGE) == "I"
    assert row_of("VAs-01.05", LISTS["icd10"], UNKNOWN_AGE) == "several"
    assert row_of("VAs-01.13", LISTS["who-va-2016"], UNKNOWN_AGE) == "unlisted"
    for entry in LISTS["who-va-2022"].entries:
        assert row_of(entry.cause, LISTS["chapter"], UNKNOWN_AGE)


@pytest.fixture
def coded(command, write):
    rows = "1,M,54,B54,B54,N\n2,M,54,I21,I21,N\n3,F,54,I64,I64,S\n4,F,54,I21,C34,N\n"
    make_area("N"), make_area("S")
    command("import_codings", write("id,sex,age,code_1,code_2,area\n" + rows), "--year", 2020)
    causes = write("ID,cause\n1,Malaria\n2,Stroke\n3,I64\n4,Asthma\n", "causes.csv")
    assert command("import_algorithm_causes", causes, "--algorithms", "A=cause")["created"] == 4


def upload(text, **more):
    return {"file": SimpleUploadedFile("c.csv", text.encode()), "algorithms": "A=cause", **more}


def test_a_second_import_replaces_and_keeps_to_the_coordinators_areas(coded, api_of, client_of):
    second = Death.objects.get(external_id="2")
    coordinator = make_user("coordinator", second.area)
    text = f"sid,cause\n1,1.05\n{second.uuid},I21\n2,B54\n3,B54\n4,Bad luck\n"
    result = api_of(coordinator).post(API + "causes/", upload(text), "multipart").json()
    assert [result[key] for key in ("created", "updated", "unchanged")] == [0, 1, 1]
    for reason, row in zip(("same", "No death", "not a cause"), result["rejected"], strict=True):
        assert reason in row
    total = api_of(coordinator).get(API + "comparison/").json()["results"][0]
    assert (total["deaths"], total["concordance"]) == (2, 1)

    page, client = reverse("mortality:algorithm_upload"), client_of(coordinator)
    assert "3 of 5" in client.post(page, upload(text)).text
    assert client.post(page, upload(text, algorithms="B=absent")).status_code == 400


def test_a_physician_is_shown_nothing_of_a_death_still_being_coded(coded, api_of, client_of):
    # Death 4 is undecided. Death 1 is final, but its re-interview has yet to be coded.
    again = Interview.objects.create(death=Death.objects.get(external_id="1"), is_reinterview=True)
    Case.objects.create(interview=again)
    physician, page = make_user("physician"), reverse("mortality:algorithms")
    assert client_of(physician).get(page).status_code == 403
    assert api_of(physician).get(API + "comparison/").status_code == 403

    def seen(user):
        rows = api_of(user).get(API + "comparison/").json()["results"]
        assert client_of(user).get(page).context["rows"] == rows
        return rows

    grant_role(actor=None, user=physician, role="coordinator", area=None)
    before = seen(physician)
    assert (before[0]["deaths"], seen(make_user("coordinator"))[0]["deaths"]) == (2, 3)
    AlgorithmCause.objects.filter(death__external_id__in=["1", "4"]).update(cause="X84")
    assert seen(physician) == before


def test_the_page_where_a_coordinator_codes_holds_no_algorithms_cause(command, write, client_of):
    file = write(
        "instanceID,Id10013,Id10019,Id10021,Id10023,Id10147,Id10476,interva5,cause1\n"
        "uuid:1,yes,male,1960-01-01,2020-03-01,yes,He coughed.,A82.1,Pertussis\n"
    )
    command("import_reports", file)
    assert command("import_algorithm_causes", file, "--algorithms", "interva5")["created"] == 1
    both = make_user("physician")
    grant_role(actor=None, user=both, role="coordinator", area=None)
    with CaptureQueriesContext(connection) as queries:
        page = client_of(both).post(reverse("coding:take_next"), follow=True).text
    assert "He coughed." in page
    assert not re.search("A82|Pertussis", page)
    assert not [query for query in queries if AlgorithmCause._meta.db_table in query["sql"]]


def test_the_list_of_fields_holds_names_and_no_wording():
    header, *rows = (files("coding.algorithms") / "fields.csv").read_text().splitlines()
    row = re.compile(r"([Ii]d10\d{3}|age|is)\w*,(who-2016|who-2022|who-2016 who-2022),(yes|no)")
    assert header == "field,forms,exported"
    assert [line for line in rows if not row.fullmatch(line)] == []


def test_an_upload_confirms_no_guess_at_a_death_still_being_coded(coded, api_of):
    def unchanged(user):
        sent = upload("id,cause\n4,Asthma\n")
        return api_of(user).post(API + "causes/", sent, "multipart").json()["unchanged"]

    both = make_user("physician")
    grant_role(actor=None, user=both, role="coordinator", area=None)
    assert (unchanged(make_user("coordinator")), unchanged(both)) == (1, 0)


@pytest.mark.one_database
def test_healthy_sierra_leone_against_pandas(command, shared):
    file = shared / "data/healsl/round1.csv"
    frame = pd.read_csv(file).replace("P63", "P36")
    codes = (
        "id=rowid,age=age_range,code_1=p1_icd,code_2=p2_icd,"
        "reconciled_1=p1_recon_icd,reconciled_2=p2_recon_icd,adjudicated=adj_icd"
    )
    command("import_codings", file, "--year", 2020, "--agreement", "cmea10", "--columns", codes)
    names = ["insilicova_icd10", "interva5_icd10"]
    options = ["--algorithms", ",".join(names), "--columns", "id=rowid", "--recode", "P63=P36"]
    result = command("import_algorithm_causes", file, *options)
    assert (result["created"], result["rejected"]) == (frame[names].count().sum(), 0)

    # Categories need no cause list. One final cause differs from the study's; see test_import.
    ours = Case.objects.get(interview__death__external_id="14005553").final_code
    frame.loc[frame.rowid == 14005553, "physician_icd10"] = ours
    frame["true"] = frame.physician_icd10.str.upper().str[:3]
    older = frame[frame.age_range.isin(["50-54", "55-59", "60-64", "65-69"])]
    rows = compare_algorithms(actor=None, source=find_source("field"), causes=LISTS["icd10"])
    for name in names:
        for age, deaths in (("All ages", frame), ("50-69 years", older)):
            both = deaths.dropna(subset=["true", name])
            same = both.true == both[name]
            shares = both[["true", name]].apply(lambda c: c.value_counts(normalize=True)).fillna(0)
            chance, error = 1 / both.true.nunique(), (shares.true - shares[name]).abs().sum()
            (row,) = (row for row in rows if (row["algorithm"], row["age"]) == (name, age))
            assert (row["deaths"], row["concordance"]) == (len(both), pytest.approx(same.mean()))
            assert row["chance_corrected_concordance"] == pytest.approx(
                (same.groupby(both.true).mean().mean() - chance) / (1 - chance)
            )
            assert row["csmf_accuracy"] == pytest.approx(1 - error / (2 * (1 - shares.true.min())))


@pytest.mark.parametrize("year", [2016, 2022])
def test_the_export_keeps_findings_and_blanks_what_identifies(year, api_of, command, tmp_path):
    private = ["Id10007", "Id10017", "Id10021", "Id10023", "Id10057", "Id10073", "Id10476", "phone"]
    answers = {"Id10147": "yes", "ageInYears": "58.0", "ageInDays": "NaN", "Id10153": "=1+1"}
    answers["ageInDaysNeonate"] = "Invalid Date"
    report, form = make_report(), f"who-{year}"
    make_report()
    Report.objects.filter(pk=report.pk).update(
        questionnaire=form, answers=answers | dict.fromkeys(private, "Secret")
    )
    death = str(report.interview.death.uuid)
    address = f"{API}answers.csv?questionnaire={form}&layout=openva"
    assert api_of(make_user("analyst")).get(address).status_code == 403
    assert api_of(make_user("researcher", make_area())).get(address).status_code == 400
    sent = api_of(make_user("researcher")).get(address, headers={"Accept": "text/csv"})
    assert sent["Content-Disposition"] == f'attachment; filename="field-{form}-openva.csv"'
    text = b"".join(sent.streaming_content).decode()
    (row,) = csv.DictReader(text.splitlines())
    assert {name: value for name, value in row.items() if value} == {
        "meta-instanceID": death,
        "va-Id10147": "yes",
        "va-ageInYears": "58",
    }
    assert AuditEvent.objects.get(action="answers.exported").details["deaths"] == 1

    path = tmp_path / "smartva.csv"
    command("export_who_answers", path, "--questionnaire", form, "--layout", "smartva")
    (row,) = csv.DictReader(path.read_text().splitlines())
    assert (row["sid"], row["Id10147"], row["Id10017"]) == (death, "yes", "")
    # SmartVA-Analyze knows a WHO file by its headings, and the 2016 form by Id10219.
    assert sum(bool(re.match(r"[Ii]d\d|age|is", name)) for name in row) > 0.8 * len(row)
    assert ("Id10219" in row) == (year == 2016)
