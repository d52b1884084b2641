"""Taking a wrong recording or photo out of a report. Supervisors keep it until it is erased."""

from django.db.models import Q
from django.utils import timezone

from core.audit import audit_each
from core.models import User
from va_field.models import Attachment, Interview


def revise_files(*, actor: User, interview: Interview, removed: Q, sent: Q) -> None:
    """Remove some of the files, and put back any that were removed and are now sent again.

    The caller has just stored the actor's report, and holds the interview's lock.
    """
    files = interview.attachments
    for action, changed, moment in [
        ("attachment.removed", list(files.in_use().filter(removed).exclude(sent)), timezone.now()),
        ("attachment.restored", list(files.removed().filter(sent)), None),
    ]:
        Attachment.objects.filter(pk__in=[each.pk for each in changed]).update(removed_at=moment)
        audit_each(actor, action, changed)
