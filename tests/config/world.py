"""A small programme with a record of every kind, all in the area IN, and every role in and out."""

import socket
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from unittest.mock import patch
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from coding.allocation.offers import take_next_case
from coding.workflow.reviews import submit_review
from config.demo.practice import add_practice_cases
from core.accounts.tokens import issue_token
from core.jobs import run_here
from core.models import DEFAULT_SOURCE, User
from core.roles import ROLES
from core.sources import find_source
from core.tables import NamedBytes
from costing.analyses.actions import start_analysis
from costing.inputs.example import example_files
from costing.inputs.writer import csv_files
from costing.methods import find_method
from costing.studies.actions import create_study
from mortality.exports.actions import start_export
from mortality.exports.orders import Order
from mortality.imports.counts import import_population
from mortality.models import SurveillancePeriod
from mortality.releases.publication import publish
from mortality.releases.snapshots import create_release
from mortality.tabulation.settings import TableSettings
from mortality.uploads.actions import uploading as statistics_uploading
from tests.coding.work import edit
from tests.factories import make_area, make_report, make_submission, make_user
from tests.va_field.odk.test_forms import xlsform
from va_field.models import (
    Instance,
    Interview,
    InterviewState,
    PulledSubmission,
    SuspectedDuplicate,
    Tablet,
    Unmatched,
)
from va_field.odk.pulls.connections import add_connection
from va_field.odk.xlsforms.library import add_form
from va_field.reports.actions import first_interviews
from va_field.reports.attachments import attach_file
from va_field.reports.versions import add_versions
from va_field.supervision.copies import check_narratives
from va_field.tablet.devices import enrol_tablet
from va_field.uploads.actions import uploading

# Planted in every record, so that a leak can be found in any response.
NAME, ADDRESS, NARRATIVE = "Quillfeather", "Wrenhollow", "marmalade"
PARTICULARS = {
    "name": f"Zed {NAME}",
    "address": f"7 {ADDRESS} Lane",
    "narrative": f"Zed {NAME} ate {NARRATIVE} every day, then coughed for six months, lost "
    "weight, sweated through each night, and at the end coughed up blood on the way to the "
    "clinic, where the nurse said that nothing more could be done for him.",
}
PHOTO = b"\x89PNG\r\n synthetic"


@dataclass
class World:
    people: dict[tuple[str, str], User]  # By role and place: "in", "out" or "national".
    ids: dict[str, object] = field(default_factory=dict)

    def insider(self, role):
        return self.people[role, "in"]


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def offline():
    """No name is looked up and no connection made. The database's own is open already."""
    refuse = {"side_effect": OSError("This test has no network.")}
    with (
        patch.object(socket, "getaddrinfo", **refuse),
        patch.object(socket.socket, "connect", **refuse),
        patch.object(socket.socket, "connect_ex", **refuse),
    ):
        yield


def build_world():
    country = make_area("ALL")
    areas = {"in": make_area("IN", country), "out": make_area("OUT", country)}
    people = {
        (role, place): make_user(role, area, f"{role}-{place}")
        for role in ROLES
        for place, area in areas.items()
    }
    for role in ("supervisor", "administrator"):
        people[role, "national"] = make_user(role, None, f"{role}-national")
    world = World(people)
    for add in (_accounts, _coding, _field_work, _intake, _statistics):
        world.ids |= add(world, areas["in"])
    return world


def _accounts(world, area):
    ids = {"area": area.pk, "grant": world.insider("interviewer").grants.get().pk}
    for role in ROLES:
        issue_token(actor=None, user=(user := world.insider(role)))
        ids[role] = user.pk
        ids["own_token"] = ids[f"own_token:{role}"] = user.tokens.filter(scope="").latest("pk").pk
    return ids


def _coding(world, area):
    interviewer, physician = world.insider("interviewer"), world.insider("physician")
    colleague = make_user("physician", area)

    def report_coded(*codes):
        report = make_report(interviewer, submission_id=uuid4(), **PARTICULARS)
        photo = attach_file(
            actor=None, interview=report.interview, name="a.png", stream=BytesIO(PHOTO)
        )
        for actor, code in zip((physician, colleague), codes, strict=True):
            review = take_next_case(actor=actor)
            rating = {"narrative_quality": "poor", "confirmed": True}
            submit_review(actor=actor, review_id=review.uuid, code=code, keywords=["x"], **rating)
        return report, photo

    changed, _ = report_coded("C34", "C34")
    edit(changed, **PARTICULARS | {"narrative": f"{PARTICULARS['narrative']} He smoked."})
    final, _ = report_coded("C34", "C34")
    disputed, photo = report_coded("C34", "A16")
    reviews = disputed.interview.case.reviews
    return {
        "report": disputed.interview.uuid,
        "submission": disputed.submission_id,
        "photo": photo.sha256,
        "case": disputed.interview.case.uuid,
        "final_case": final.interview.case.uuid,
        "changed_case": changed.interview.case.uuid,
        "review": reviews.filter(physician=physician).latest("pk").uuid,
        "practice_case": add_practice_cases(None)[0].uuid,
    }


def _field_work(world, area):
    interviewer, colleague = world.insider("interviewer"), make_user("interviewer", area, "other")
    first, second, _ = Interview.objects.order_by("pk")
    repeat = Interview.objects.create(death=first.death, is_reinterview=True, interviewer=colleague)
    add_versions(actor=None, sent=[(repeat, make_submission(area=area, **PARTICULARS))])
    waiting = Interview.objects.create(
        death=second.death, is_reinterview=True, state=InterviewState.TO_DO
    )
    twins = [make_submission(area=area, interviewer=interviewer, **PARTICULARS) for _ in range(2)]
    earlier, later = first_interviews(
        find_source(DEFAULT_SOURCE), twins, InterviewState.TO_DO
    ).values()
    pair = SuspectedDuplicate.objects.create(earlier=earlier.death, later=later.death)
    check_narratives(seconds=5)
    enrol_tablet(actor=interviewer, label="Tablet")
    refusal = first.death.source.refused_interviews.create(external_id="no", area=area, year=2024)
    return {
        "repeated_death": first.death.uuid,
        "reinterview": waiting.uuid,
        "interview": earlier.uuid,
        "duplicate": pair.pk,
        "who_refusal": refusal.pk,
        "tablet": Tablet.objects.get().pk,
    }


def _intake(world, area):
    rows = "id,sex,age,date_of_death,area,name,narrative\nu1,male,58,2024-03-14,IN,{name},{name}"
    file = SimpleUploadedFile("reports.csv", rows.format(**PARTICULARS).encode())
    options = {"source": DEFAULT_SOURCE}
    upload = uploading.start(actor=world.insider("supervisor"), file=file, options=options)
    unmatched = Unmatched.objects.create(kind="area", name="Inn", key="inn")
    unmatched.interviews.add(Interview.objects.earliest("pk"))
    match = Unmatched.objects.create(kind="area", name="Yn", key="yn", area=area)
    instance = Instance.objects.create(
        instance_id="i", first_id="i", problem=NAME, sent_by=world.insider("interviewer")
    )
    connection = add_connection(
        actor=None, name="kobo", kind="kobo", url="https://kobo.invalid", form="a", secret="key"
    )
    pulled = PulledSubmission.objects.create(
        connection=connection,
        remote_id="1",
        state="rejected",
        problem=NAME,
        needs_attention=True,
        seen_at=instance.received_at,
    )
    form = add_form(actor=None, file=xlsform(), questionnaire="who-2022", serve=True)
    return {
        "report_upload": upload.pk,
        "unmatched": unmatched.pk,
        "match": match.pk,
        "instance": instance.pk,
        "connection": connection.name,
        "pull_problem": pulled.pk,
        "form": form.pk,
        "form_media": form.media.create(name="a.png", md5="0", content=PHOTO).pk,
        "questionnaire": form.questionnaire,
    }


def _statistics(world, area):
    analyst, table = world.insider("analyst"), TableSettings(year=2024, area=area.code)
    rows = b"year,area,sex,age,population\n2024,IN,male,0+,900\n2024,IN,female,0+,900"
    import_population(actor=None, file=NamedBytes("people.csv", rows), source_name=DEFAULT_SOURCE)
    file, options = SimpleUploadedFile("people.csv", rows), {"kind": "population", "source": "new"}
    upload = statistics_uploading.start(actor=analyst, file=file, options=options)
    period = SurveillancePeriod.objects.create(
        source=find_source(DEFAULT_SOURCE), area=area, start="2024-01-01"
    )
    release, published = (create_release(actor=analyst, name=n, settings=table) for n in "AB")
    publish(actor=None, release=published)
    export = start_export(actor=analyst, order=Order(kind="table", settings=table))
    records = start_export(
        actor=world.insider("researcher"), order=Order(kind="records", settings=table)
    )
    run = create_study(actor=analyst, files=example_files(2024))
    risks = find_method("risks")
    analysis = start_analysis(
        actor=analyst, method="risks", files=csv_files(risks, risks.example())
    )
    for job in (export.job, records.job, run.job, analysis.job):
        run_here(job)
    analysis.refresh_from_db()
    return {
        "upload": upload.pk,
        "period": period.pk,
        "release": release.pk,
        "published_release": published.pk,
        "export": export.pk,
        "export:researcher": records.pk,
        "study": run.study_id,
        "run": run.pk,
        "analysis": analysis.pk,
        "analysis_table": analysis.outcome["outputs"][0]["name"],
    }
