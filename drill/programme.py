"""Runs in the drill's own installation: `seed` makes its people, `stored` lists its records."""

import hashlib
import json
import sys
from pathlib import Path

import django

from drill.ledger import fact

TABLETS = 50
PHYSICIANS = 20
AREA = "N"


def seed() -> dict[str, list[str]]:
    from core.accounts.people import add_user
    from core.accounts.tokens import issue_token
    from core.areas.tree import create_area
    from core.models import User
    from core.storage.database import prepare_database
    from va_field.tablet.devices import enrol_tablet

    def people(role: str, count: int) -> list[User]:
        names = (f"{role}-{number}" for number in range(count))
        return [add_user(actor=None, username=name, password=None, role=role) for name in names]

    def tokens(role: str, count: int) -> list[str]:
        return [issue_token(actor=None, user=user).secret for user in people(role, count)]

    prepare_database()
    create_area(actor=None, code=AREA, name="North")
    return {
        "tablets": [enrol_tablet(actor=user, label="") for user in people("interviewer", TABLETS)],
        "physicians": tokens("physician", PHYSICIANS),
        "analysts": tokens("analyst", 1),
    }


def stored() -> dict[str, list[str]]:
    from django.conf import settings

    from coding.models import Case, Review, ReviewState
    from core.models import AuditEvent, Job
    from core.storage.media import INCOMING
    from costing.models import StudyRun
    from mortality.models import Export
    from va_field.models import Attachment, Death, Report

    media = Path(settings.MEDIA_ROOT)
    files = {
        path.relative_to(media).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in media.rglob("*")
        if path.is_file() and path.parent.name not in (INCOMING, "exports")
    }
    attachments = Attachment.objects.values_list("interview__uuid", "file")
    reviews = Review.objects.filter(state=ReviewState.SUBMITTED)
    review_ids = {str(pk): uuid for pk, uuid in Review.objects.values_list("pk", "uuid")}
    audits = AuditEvent.objects.filter(action="review.submitted")
    exports = Export.objects.filter(job__state=Job.State.DONE).exclude(file="")
    runs = StudyRun.objects.filter(job__state=Job.State.DONE, result__isnull=False)
    rows = {
        "reports": Report.objects.values_list("submission_id", "narrative"),
        "deaths": Death.objects.values_list("name"),
        "cases": Case.objects.values_list("interview__uuid"),
        "attachments": [(interview, files.get(name)) for interview, name in attachments],
        "files": [(digest,) for digest in files.values()],
        "reviews": reviews.values_list("uuid", "code", "keywords"),
        "review audits": [(review_ids.get(event.target_id, event.target_id),) for event in audits],
        "jobs": [("export", export.pk) for export in exports if export.file.size]
        + [("study", run.pk) for run in runs],
        "jobs not done": Job.objects.exclude(state=Job.State.DONE).values_list("state", "error"),
    }
    return {kind: [fact(*row) for row in found] for kind, found in rows.items()}


if __name__ == "__main__":
    django.setup()
    print(json.dumps({"seed": seed, "stored": stored}[sys.argv[1]]()))
