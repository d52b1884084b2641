"""What release 0.1.0 replaced or called a withdrawal is put before supervisors.

No report changes places: the one that is current stays so until a supervisor chooses.
"""

from typing import Any

from django.db import migrations
from django.db.migrations.state import StateApps
from django.db.models import CharField, OuterRef, Subquery
from django.db.models.functions import Cast


def _events(apps: StateApps, action: str, model: str) -> Any:
    events = apps.get_model("core", "AuditEvent").objects.order_by("pk")
    return events.filter(action__startswith=action, target_type=f"va_field.{model}")


def date_visits(apps: StateApps, schema_editor: object) -> None:
    events = _events(apps, "visit.", "visit").filter(target_id=Cast(OuterRef("pk"), CharField()))
    undated = apps.get_model("va_field", "Visit").objects.filter(received_at=None)
    undated.update(received_at=Subquery(events.values("at")[:1]))


def tell_accounts_apart(apps: StateApps, schema_editor: object) -> None:
    interviews = apps.get_model("va_field", "Interview").objects
    reassigned = interviews.filter(former_interviewers__isnull=False).values_list("pk", flat=True)
    for pk in set(reassigned):
        interview = interviews.select_related("death").get(pk=pk)
        versions = list(interview.reports.order_by("version"))
        _name_authors(apps, interview, versions)
        if not interview.death.erased_at:
            _reopen_refusals(apps, interview, versions)


def _name_authors(apps: StateApps, interview: Any, versions: list[Any]) -> None:
    holders = {interview.interviewer_id, *(user.pk for user in interview.former_interviewers.all())}
    sent = [each for each in versions if each.submitted_by_id in holders - {None}]
    if not sent:
        return
    first: dict[int, Any] = {}
    latest: dict[int, Any] = {}
    author = sent[0].submitted_by_id
    for report in versions:
        # An import edited whichever account was then current.
        author = report.submitted_by_id if report in sent else author
        report.author_id = author
        report.based_on = latest[author].version if author in latest else 0
        first.setdefault(author, report)
        latest[author] = report
    for report in latest.values():
        report.undecided = not (report.is_current or report.erased)
    for report in versions:
        report.save(update_fields=["author", "based_on", "undecided"])
    for attachment in interview.attachments.all() if len(first) > 1 else ():
        stored = _events(apps, "attachment.stored", "attachment").filter(target_id=attachment.pk)
        sender = stored.values_list("actor", flat=True).first()
        # Nothing says who announced a file that is still on its way.
        attachment.sent_with.set([first[sender]] if sender in first else first.values())


def _reopen_refusals(apps: StateApps, interview: Any, versions: list[Any]) -> None:
    """A refusal of someone who made no report was taken for a withdrawal, or ended a task."""
    death, refusals = interview.death, interview.visits.filter(outcome="refused")
    if interview.state == "refused" and not refusals.filter(interviewer=interview.interviewer_id):
        refusals.update(undecided=True)
    if not (versions and death.consent_withdrawn_at):
        return
    noted = _events(apps, "consent.withdrawn", "death").filter(target_id=death.pk).last()
    authors = {each.author_id or interview.interviewer_id for each in versions}
    others = refusals.exclude(interviewer__in=authors - {None})
    if not (noted and others.filter(interviewer=noted.actor_id).exists()):
        return
    others.update(undecided=True)
    # A true withdrawal that came afterwards left no second mark, so look for its refusal.
    later = apps.get_model("va_field", "Visit").objects.filter(
        interview__death=death, outcome="refused", received_at__gt=noted.at
    )
    if not later.exclude(pk__in=others).exists():
        death.consent_withdrawn_at = None
        death.save(update_fields=["consent_withdrawn_at"])


def recover_returns(apps: StateApps, schema_editor: object) -> None:
    """The audit trail has each supervisor's return, but only the last one's comment was kept."""
    reports = apps.get_model("va_field", "Report").objects
    events = apps.get_model("va_field", "ReportEvent").objects
    for made in _events(apps, "report.returned", "report").iterator():
        events.create(report_id=made.target_id, kind="returned", by_id=made.actor_id, at=made.at)
    reviews = apps.get_model("coding", "Review").objects.filter(state="withdrawn")
    asked = reviews.exclude(hand_back_reason="")
    for interview, at, reason in asked.values_list(
        "case__interview", "closed_at", "hand_back_reason"
    ):
        then = reports.filter(interview=interview, received_at__lte=at).order_by("version")
        if report := then.last():
            events.create(report=report, kind="returned", comment=reason, at=at)
    returned = apps.get_model("va_field", "Interview").objects.exclude(return_comment="")
    for interview, comment in returned.values_list("pk", "return_comment"):
        for event in events.filter(report__interview=interview).order_by("-at"):
            if event.by_id:
                events.filter(pk=event.pk).update(comment=comment)
                break
            # A physician's reason was added to what was asked before it.
            comment = comment.removesuffix(event.comment).removesuffix("\n")


class Migration(migrations.Migration):
    dependencies = [("va_field", "0007_second_accounts"), ("coding", "0001_initial")]

    operations = [
        migrations.RunPython(date_visits, migrations.RunPython.noop),
        migrations.RunPython(tell_accounts_apart, migrations.RunPython.noop),
        migrations.RunPython(recover_returns, migrations.RunPython.noop),
    ]
