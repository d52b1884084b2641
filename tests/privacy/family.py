"""One synthetic death whose every word is marked, and the means to search for the mark."""

import hashlib
import re
from datetime import date
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from uuid import uuid4

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.urls import URLResolver, get_resolver
from rest_framework.test import APIClient

from coding.allocation.offers import hand_back, take_next_case
from coding.models import Case, Review
from coding.training.exercises import write_case
from coding.workflow.cases import reopen_case
from coding.workflow.reviews import save_draft, send_message, submit_review
from core.accounts.tokens import issue_token
from core.ages import parse_age
from tests.coding.work import code_next, physicians
from tests.factories import make_area, make_user
from tests.va_field import answers
from tests.va_field.collect import Collect
from tests.va_field.odk.test_openrosa import photo, who
from va_field.models import Death, Interview, SuspectedDuplicate
from va_field.odk.collect.devices import enrol_device
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_reinterviews
from va_field.reports.submissions import Particulars
from va_field.supervision import duplicates
from va_field.supervision.corrections import restore, return_report, strike_out
from va_field.supervision.duplicate_scan import scan, suspect
from va_field.supervision.registration import register_death
from va_field.tasks import find_copied_narratives

MARK = "zqxmark"
STORY = (
    f"told{MARK} He coughed through the whole of the rains, grew thin, and in his last week "
    "brought up blood every night until he could no longer stand."
)
AUDIO = f"OggS heard{MARK}".encode()
SHA = hashlib.sha256(AUDIO).hexdigest()
FILES = {f"{MARK}.png": photo() + MARK.encode(), f"{MARK}.txt": MARK.encode()}
WHO = {"Id10017": f"Name{MARK}", "Id10476": STORY, "card": f"{MARK}.png", "note": f"{MARK}.txt"}


def api_of(user):
    secret = issue_token(actor=None, user=user).secret
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def sync(interviewer, interview, **changes):
    given = answers.adult(narrative=STORY, deceased_name=MARK, respondent_name=MARK, address=MARK)
    audio = {"sha256": SHA, "kind": "audio", "content_type": "audio/ogg", "size": len(AUDIO)}
    item = {"submission": str(uuid4()), "interview": str(interview), "questionnaire": 1}
    item |= {"answers": given | changes, "attachments": [audio]}
    api = api_of(interviewer)
    [receipt] = api.post("/api/v1/field/reports/", {"reports": [item]}).json()["results"]
    for sha256 in receipt["missing"]:
        address = f"/api/v1/field/reports/{item['submission']}/media/{sha256}/"
        assert api.put(address, AUDIO, content_type="application/octet-stream").status_code == 200
    return receipt["status"]


def collect_of(interviewer):
    return Collect(Client(), enrol_device(actor=None, interviewer_id=interviewer.pk)[1])


def upload(supervisor):
    text = f"instanceID,Id10013,Id10019,ageInYears,Id10476\nuuid:1,yes,female,61,{MARK}\n"
    sent = {"file": SimpleUploadedFile("va.csv", text.encode()), "source": "field"}
    return api_of(supervisor).post("/api/v1/report-uploads/", sent, format="multipart").json()


def marked_family():
    """Registered, told twice, coded twice, re-interviewed, and told again through ODK Collect."""
    area = make_area("N")
    interviewer, _ = make_user("interviewer", area), make_user("interviewer", area)
    supervisor, coordinator = make_user("supervisor", area), make_user("coordinator")
    first, second, third = physicians(3)
    known = Particulars(
        id="r1", name=MARK, address=MARK, gps=(5.5, 0.2), date_of_death=date(2024, 3, 14),
        interviewer=interviewer,
    )  # fmt: skip
    interview = register_death(actor=supervisor, particulars=known).interview
    sync(interviewer, interview.uuid, narrative=f"first{MARK}")
    return_report(actor=supervisor, interview=interview, comment=MARK)
    sync(interviewer, interview.uuid)
    # A real MP3 could not hold the mark.
    recording = interview.attachments.get()
    recording.copy.save(f"{recording.file.name}.mp3", ContentFile(AUDIO))
    strike_out(actor=supervisor, death=interview.death, reason=MARK)
    restore(actor=supervisor, death=interview.death)

    case = Case.objects.get()
    hand_back(actor=third, review_id=take_next_case(actor=third).uuid, reason=MARK)
    for physician in (first, second):
        code_next(physician, "A16", MARK)
    reopen_case(actor=coordinator, case_id=case.uuid, reason=MARK)
    code_next(first, "C34", MARK)
    code_next(second, "A16", MARK)
    held = [take_next_case(actor=physician).uuid for physician in (first, second)]
    send_message(actor=first, review_id=held[0], text=MARK)
    for physician, review in zip((first, second), held, strict=True):
        submit_review(
            actor=physician, review_id=review, code="C34", keywords=[MARK], confirmed=True
        )
    case.reviews.update(narrative_quality="good")
    write_case(
        actor=coordinator, sex="male", age=parse_age("58"), narrative=STORY.replace("told", ""),
        reference_code="C34", explanation=MARK,
    )  # fmt: skip

    draw_reinterviews()
    allocate_reinterviews()
    again = Interview.objects.get(is_reinterview=True)
    sync(again.interviewer, again.uuid)
    save_draft(actor=third, review_id=take_next_case(actor=third).uuid, draft={"keywords": [MARK]})
    return_report(actor=supervisor, interview=again, comment=MARK)

    collect = collect_of(interviewer)
    assert collect.submit(who(**WHO), FILES).status_code == 201
    too_long = WHO | {"Id10476": MARK * 8000}
    assert collect.submit(who("uuid:2", "uuid:1", **too_long), FILES).status_code in (201, 202)
    suspect([tuple(Death.objects.values_list("pk", flat=True))])
    pair = SuspectedDuplicate.objects.get()
    duplicates.decide(actor=supervisor, pair=pair, decision="keep_earlier")
    scan(10)
    find_copied_narratives()
    waiting = upload(supervisor)
    people = [interviewer, again.interviewer, supervisor, coordinator, first, third]
    return SimpleNamespace(
        interview=interview, again=again, case=case, collect=collect, upload=waiting,
        supervisor=supervisor, coordinator=coordinator, drafter=third, people=people,
    )  # fmt: skip


def marked_places():
    """Every column of every table, and every file in storage, that holds the mark."""
    found = set()
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            for row in cursor.fetchall():
                for column, value in zip(cursor.description, row, strict=True):
                    if MARK in str(bytes(value) if isinstance(value, memoryview) else value):
                        found.add(f"{table}.{column[0]}")
    files = (path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file())
    return found | {str(f) for f in files if MARK.encode() in f.read_bytes() or MARK in f.name}


def addresses(user):
    """Every route of the field and of coding, with each id of this death that could fit it."""
    ids = {
        "uuid": Interview.objects.values_list("uuid", flat=True),
        "death_id": Death.objects.values_list("uuid", flat=True),
        "case_id": Case.objects.values_list("uuid", flat=True),
        "review_id": Review.objects.filter(physician=user).values_list("uuid", flat=True),
        "interviewer_id": set(Interview.objects.values_list("interviewer", flat=True)),
        "pk": SuspectedDuplicate.objects.values_list("pk", flat=True),
        "sha256": [SHA],
        "version": [1],
    }
    for route, view in _routes(get_resolver().url_patterns):
        guards = getattr(getattr(view, "cls", None), "permission_classes", [view])
        rule = getattr(guards[0], "access_rule", None) if guards else None
        if rule and any(map(user.can, rule)) and "mortality" not in route:
            for values in product(*(ids.get(name, []) for name in re.findall(r"(\w+)>", route))):
                yield "/" + re.sub(r"<.*?>", "{}", route).format(*values)


def _routes(patterns, prefix=""):
    for entry in patterns:
        if isinstance(entry, URLResolver):
            yield from _routes(entry.url_patterns, prefix + str(entry.pattern))
        else:
            yield prefix + str(entry.pattern), entry.callback
