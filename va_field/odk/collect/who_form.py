"""The WHO instrument from Collect, stored as if it had come in a file."""

from core.errors import Refusal
from core.models import DEFAULT_SOURCE
from core.sources import find_source
from va_field.intake import who_records
from va_field.intake.store import store_records
from va_field.intake.who_editions import edition_of
from va_field.intake.who_facts import derive
from va_field.intake.who_forms import Origin
from va_field.models import Instance
from va_field.odk.collect.filled_forms import Filled


def is_who(filled: Filled) -> bool:
    """By its questions, because each country gives the form an id of its own."""
    answers = who_records.flatten(filled.answers)
    return "Id10013" in answers or "Id10019" in answers or who_records.is_who(answers)


def is_refusal(filled: Filled) -> bool:
    return not derive(who_records.flatten(filled.answers)).consented


def store(instance: Instance, filled: Filled) -> None:
    """Sets the instance's interview, unless the family refused."""
    record = filled.answers | {"instanceID": filled.instance_id, "rootUuid": instance.first_id}
    record["SubmissionDate"] = instance.received_at.date().isoformat()
    sender, source = instance.sent_by, find_source(DEFAULT_SOURCE)
    edition = edition_of(map(who_records.short_name, filled.names))
    origin = Origin(edition, form_id=filled.form_id, version=filled.version)
    intake = store_records(
        actor=sender, source=source, records=[record], interviewer=sender, origin=origin
    )
    [result] = intake.results
    if result.outcome == "rejected":
        raise Refusal("{reason}", code="submission_rejected", reason=result.reason)
    instance.interview, instance.problem = result.interview, " ".join(intake.notes)
