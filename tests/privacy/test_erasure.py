from datetime import date, timedelta
from pathlib import Path
from unittest.mock import Mock
from uuid import uuid4

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.db import connection
from django.utils import timezone

from coding.allocation.deadlines import expire_overdue
from coding.allocation.offers import take_next_case
from coding.coordination.backlog import backlog_in
from coding.models import Case, PracticeCase, Review
from coding.training.exercises import write_case
from coding.workflow.cases import reopen_case
from config.privacy import ERASED, FIELDS
from core.ages import parse_age
from core.errors import Conflict
from core.models import AuditEvent
from core.sources import find_source
from tests.coding.work import code_next, edit, physicians
from tests.factories import make_area, make_report, make_user
from tests.privacy.family import (
    FILES,
    MARK,
    WHO,
    addresses,
    collect_of,
    marked_family,
    marked_places,
    sync,
    upload,
)
from tests.va_field.odk.stand_ins import Central
from tests.va_field.odk.test_openrosa import own, who
from tests.va_field.odk.test_pulls import details
from va_field.erasure.actions import erase_death
from va_field.models import Death, DiscardedFile, Interview, Report
from va_field.odk.pulls.connections import add_connection, problems_of
from va_field.odk.pulls.pull import pull
from va_field.reinterviews.draws import draw_reinterviews
from va_field.reports.submissions import Particulars
from va_field.supervision.registration import register_death
from va_field.tasks import erase_what_is_due

pytestmark = pytest.mark.django_db
API = "/api/v1/fieldwork/"


def personal_fields():
    return {
        (model, name)
        for model, classes in FIELDS.items()
        for name, kind in classes.by_field()
        if kind in ERASED
    }


def filled_fields():
    return {
        (model, name)
        for model, name in personal_fields()
        if any(apps.get_model(model).objects.values_list(name, flat=True))
    }


def test_nothing_is_left_or_comes_back_and_the_tables_stand(
    family, client_of, api_of, command, run_jobs
):
    researcher = api_of(make_user("researcher"))
    with run_jobs():
        assert researcher.post("/api/v1/mortality/exports/", {"kind": "records"}).status_code < 300
    table = command("mortality_table", "--by", "sex,age,cause")
    assert table["totals"]["coded"] == table["totals"]["deaths"] == 1
    # Whatever is classed as personal was planted, but for what this family's routes do not fill.
    assert personal_fields() - filled_fields() == {
        ("va_field.PulledSubmission", "problem"),
        *(("va_field.Report", name) for name in ("latitude", "longitude")),
    }
    assert len(marked_places()) > 20

    page, address = (
        client_of(family.supervisor),
        f"/fieldwork/deaths/{family.interview.uuid}/erase/",
    )
    assert "Tick the box" in page.post(address).text
    with run_jobs():
        assert "details are erased" in page.post(address, {"confirm": "on"}, follow=True).text
    assert marked_places() == set()
    assert filled_fields() == {("va_field.Death", "registered")}
    assert family.interview.reports.get(is_current=True).smoking == "current"
    assert Death.objects.get(external_id="r1").registered.keys() == {
        "stillbirth",
        "year",
        "area_id",
    }
    assert AuditEvent.objects.filter(action="death.erased", actor=family.supervisor).count() == 2

    assert sync(family.interview.interviewer, family.interview.uuid) == "stored"
    assert sync(family.again.interviewer, family.again.uuid) == "stored"
    too_long = WHO | {"Id10476": MARK * 8000}
    for xml in (who(**WHO), who("uuid:3", "uuid:2", **WHO), who("uuid:4", "uuid:3", **too_long)):
        assert family.collect.submit(xml, FILES).status_code == 201
    register_death(actor=family.supervisor, particulars=Particulars(id="r1", name=MARK))
    uploads = api_of(family.supervisor)
    assert uploads.post(f"/api/v1/report-uploads/{family.upload['id']}/confirm/").status_code == 409
    with run_jobs():
        again = upload(family.supervisor)["id"]
        assert uploads.post(f"/api/v1/report-uploads/{again}/confirm/").status_code < 300
    assert marked_places() == set()
    assert filled_fields() == {("va_field.Death", "registered")}
    assert command("mortality_table", "--by", "sex,age,cause") == table


@pytest.mark.one_database
def test_every_reading_is_audited_and_every_page_copes_with_erasure(family, client_of):
    readings = AuditEvent.objects.filter(action__regex=r"^(narrative|attachment)\.(read|synced)")
    clients, shown = {user: client_of(user) for user in family.people}, set()
    for user, client in clients.items():
        for address in addresses(user):
            before, content = readings.filter(actor=user).count(), client.get(address).getvalue()
            if f"told{MARK}".encode() in content or f"heard{MARK}".encode() in content:
                assert readings.filter(actor=user).count() > before, address
                shown.add(address)
    assert {"/coding/feedback/", f"/reports/{family.interview.uuid}/"} < shown

    erase_death(actor=family.supervisor, death=family.interview.death)
    for user, client in clients.items():
        for address in addresses(user):
            response = client.get(address)
            assert response.status_code < 500, address
            assert MARK.encode() not in response.getvalue(), address


def test_an_unfinished_case_leaves_every_queue_and_a_final_one_keeps_its_cause(family):
    erase_death(actor=None, death=family.interview.death)
    expire_overdue()
    assert not Review.objects.filter(state__in=["open", "held"]).exists()
    assert take_next_case(actor=family.drafter) is None
    backlog = backlog_in(actor=None, source=find_source("field"))
    assert (backlog["waiting"], backlog["stranded_total"], backlog["final"]) == (0, 0, 1)
    with pytest.raises(Conflict, match="erased"):
        reopen_case(actor=family.coordinator, case_id=family.case.uuid, reason="A doubt.")
    assert PracticeCase.objects.get().retired


def test_other_deaths_and_practice_cases_are_untouched(db):
    erased, other = make_report(narrative="A fall. " * 30), make_report(name="Kept")
    case = {"sex": "male", "age": parse_age("58"), "reference_code": "A16", "explanation": "TB."}
    write_case(actor=None, narrative="A long cough. " * 30, **case)
    before = Report.objects.filter(pk=other.pk).values().get(), PracticeCase.objects.values().get()
    erase_death(actor=None, death=erased.interview.death)
    assert (
        Report.objects.values().get(erased=False),
        PracticeCase.objects.values().get(),
    ) == before
    assert draw_reinterviews().draw.selected == [other.interview_id]


def test_a_report_that_arrives_after_a_registered_death_is_erased_is_not_stored(db):
    area = make_area("N")
    interviewer, supervisor = make_user("interviewer", area), make_user("supervisor", area)
    known = Particulars(id="r1", name=MARK, date_of_death=date(2024, 3, 1), interviewer=interviewer)
    interview = register_death(actor=supervisor, particulars=known).interview
    erase_death(actor=supervisor, death=interview.death)
    assert sync(interviewer, interview.uuid) == "stored"
    assert (marked_places(), Death.objects.get().year) == (set(), 2024)


def test_files_outlive_neither_a_crash_nor_a_failing_disk(family, monkeypatch):
    default_storage.save(f"{family.interview.folder}/half-sent", default_storage.open(
        family.interview.attachments.get().file.name
    ))  # fmt: skip
    # The test's transaction never commits, as if the process had died just after it did.
    erase_death(actor=None, death=family.interview.death)
    with monkeypatch.context() as patch:
        patch.setattr("os.remove", Mock(side_effect=PermissionError))
        erase_what_is_due()
    assert marked_places()
    erase_what_is_due()
    assert (marked_places(), DiscardedFile.objects.count()) == (set(), 0)


@pytest.mark.django_db(transaction=True)
def test_sqlite_keeps_no_copy_in_free_pages_or_its_log():
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL keeps old rows until it is vacuumed")
    database = Path(connection.settings_dict["NAME"])

    def on_disk():
        files = (database, database.with_name(f"{database.name}-wal"))
        return sum(file.read_bytes().count(MARK.encode()) for file in files)

    # What other tests rolled back is not this test's to find.
    connection.cursor().execute("VACUUM")
    death = marked_family().interview.death
    assert on_disk()
    erase_death(actor=None, death=death)
    assert on_disk() == 0


@pytest.mark.parametrize("form", [own, who])
def test_an_edit_that_withdraws_consent_goes_before_the_supervisor(form, client_of, api_of):
    area = make_area("N")
    collect, supervisor = collect_of(make_user("interviewer", area)), make_user("supervisor", area)
    refusal = {"outcome": "refused", "Id10013": "no"}
    for xml in (form(), form("uuid:2", "uuid:1", **refusal)):
        assert collect.submit(xml).status_code == 201
    uuid, api = Interview.objects.get().uuid, api_of(supervisor)
    assert "1 family has withdrawn consent" in client_of(supervisor).get("/fieldwork/").text
    assert f"{uuid}/erase/" in client_of(supervisor).get("/fieldwork/withdrawals/").text
    assert (
        api_of(make_user("supervisor", make_area())).get(f"{API}withdrawals/").json()["count"] == 0
    )
    assert api.delete(f"{API}withdrawals/{uuid}/").status_code == 204
    assert api.get(f"{API}withdrawals/").json()["count"] == 0
    assert Report.objects.get().narrative


def test_a_pulled_withdrawal_is_not_exported_and_a_pull_brings_nothing_back(
    command, tmp_path, api_of, run_jobs
):
    server = Central()
    try:
        link = add_connection(actor=None, **details(server))
        server.add(1, Id10476=MARK)
        server.add(2)
        pull(link)
        export = "export_who_answers", tmp_path / "a.csv", "--questionnaire"
        questionnaire = Report.objects.first().questionnaire
        server.edit(1, Id10013="no")
        pull(link)
        assert command(*export, questionnaire)["deaths"] == 1
        assert AuditEvent.objects.get(action="answers.exported").details["deaths"] == 1
        api = api_of(make_user("supervisor"))
        uuid = Interview.objects.get(death__consent_withdrawn_at__isnull=False).uuid
        assert api.post(f"{API}deaths/{uuid}/erase/", {"confirm": False}).status_code == 400
        assert api.post(f"{API}deaths/{uuid}/erase/", {"confirm": True}).json() == {"erased": 1}
        assert api.post(f"{API}deaths/{uuid}/erase/", {"confirm": True}).json() == {"erased": 0}
        server.edit(1, Id10013="yes")
        pull(link)
    finally:
        server.http.shutdown()
        server.http.server_close()
    assert (marked_places(), list(problems_of(None)), Death.objects.count()) == (set(), [], 2)


def test_the_command_reaches_other_sources_and_no_import_restores(command, write):
    key = f"uuid:{uuid4()}"
    file = write(f"instanceID,Id10013,Id10019,ageInYears,Id10476\n{key},yes,female,61,{MARK}\n")
    for source in ("field", "pilot"):
        command("import_reports", file, "--source", source)
    assert command("erase_death", key)["erased"] == 0
    assert command("erase_death", key, "--confirm")["erased"] == 2
    assert command("import_reports", file)["unchanged"] == 1
    assert command("import_reports", file, "--source", "third")["rejected"] == 1
    assert marked_places() == set()
    with pytest.raises(CommandError, match="has no death"):
        command("erase_death", "nobody", "--confirm")


def test_only_its_supervisor_erases_a_death(api_of):
    area = make_area()
    address = f"{API}deaths/{make_report(area=area, name='Kept').interview.uuid}/erase/"
    others = make_user("supervisor", make_area()), make_user("administrator")
    assert [api_of(u).post(address, {"confirm": True}).status_code for u in others] == [404, 403]
    assert Death.objects.get().name == "Kept"


def test_retention_is_off_until_set_and_spares_what_is_recent_or_being_coded(command, monkeypatch):
    monkeypatch.setattr("va_field.erasure.retention.BATCH", 1)
    pair, reports = physicians(2), {}
    for name in ("due", "also due", "recent", "edited", "uncoded"):
        reports[name] = make_report(name=name)
        for physician in pair if name != "uncoded" else ():
            code_next(physician, "A16")
    edit(reports["edited"], name="edited")
    assert Case.objects.filter(report_changed=True).count() == 1
    long_ago = timezone.now() - timedelta(days=3 * 366)
    Death.objects.update(created_at=long_ago)
    Report.objects.exclude(name="recent").update(received_at=long_ago)

    erase_what_is_due()
    assert command("erase_expired", "--years", 4)["due"] == 0
    preview = command("erase_expired", "--years", 3)
    assert (preview["due"], preview["still_being_coded"], preview["erased"]) == (2, 2, 0)
    command("programme", "--retention-years", 3)
    erase_what_is_due()
    kept = Death.objects.order_by("pk").values_list("name", flat=True)
    assert list(kept) == ["", "", "recent", "edited", "uncoded"]
    assert command("programme", "--retention-years", "")["retention_years"] is None
