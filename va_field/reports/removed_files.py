"""Taking a wrong recording or photo out of a report. Supervisors keep it until it is erased."""

from django.db.models import Q
from django.utils import timezone

from core.audit import audit_each
from core.models import User
from va_field.models import Attachment, Report
from va_field.reports.lineage import every_file_of, files_kept_by


def revise_files(*, actor: User | None, report: Report, removed: Q, sent: Q) -> None:
    """Note which of its own files a version takes out, and which it sends again.

    That takes effect whenever the version counts. The caller holds the interview's lock.
    """
    report.removed_files.add(*files_kept_by(report).filter(removed).exclude(sent))
    report.files.add(*every_file_of(report).filter(sent).exclude(pk__in=files_kept_by(report)))
    if report.is_current:
        settle_files(actor=actor, current=report)


def settle_files(*, actor: User | None, current: Report) -> None:
    """Its files are in use or not as this version says. Other accounts' stay as they are."""
    files, kept = every_file_of(current), files_kept_by(current)
    for action, changed, moment in [
        ("attachment.removed", list(files.in_use().exclude(pk__in=kept)), timezone.now()),
        ("attachment.restored", list(kept.removed()), None),
    ]:
        Attachment.objects.filter(pk__in=[each.pk for each in changed]).update(removed_at=moment)
        audit_each(actor, action, changed)
