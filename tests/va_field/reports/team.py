"""Interviewers who sync late, and their supervisor."""

import hashlib
from uuid import uuid4

from tests.factories import make_area, make_user
from tests.va_field import answers
from va_field.models import Interview
from va_field.reports.submissions import Particulars
from va_field.supervision.assignment import assign_interview
from va_field.supervision.registration import register_death
from va_field.tablet.outbox import receive


class Team:
    def __init__(self):
        self.area = make_area("N")
        self.boss = make_user("supervisor", self.area, "boss")
        self.ida, self.jon, self.kim = (
            make_user("interviewer", self.area, name) for name in ("ida", "jon", "kim")
        )

    def given_to(self, first, *others, again=False):
        """A registered death's interview, which each of them has held in turn."""
        known = Particulars(id=str(uuid4()), name="Listed Name", address="By the well")
        interview = register_death(actor=self.boss, particulars=known).interview
        if again:
            interview = Interview.objects.create(
                death=interview.death, is_reinterview=True, state="to_do"
            )
        for person in (first, *others):
            assign_interview(actor=self.boss, interview=interview, interviewer=person)
        return interview


def send(person, interview, day=None, *, photo=None, status="stored", item=None, **given):
    """One item of a tablet's outbox, on a day of April 2024. A correction has no day."""
    item = {
        "submission": str(uuid4()),
        "interview": str(interview.uuid),
        "questionnaire": 1,
        "interviewed_on": day and f"2024-04-{day:02}",
        "answers": answers.adult(**{"narrative": f"As told to {person.username}."} | given),
    } | (item or {})
    if photo:
        about = {"kind": "photo", "content_type": "image/png", "size": len(photo)}
        item["attachments"], status = [{"sha256": sha(photo), **about}], "media_missing"
    receipt = receive(actor=person, item=item)
    assert receipt.status == status, receipt.errors
    return item


def sha(content):
    return hashlib.sha256(content).hexdigest()


def fresh(interview):
    return Interview.objects.select_related("death").get(pk=interview.pk)
