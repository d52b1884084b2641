"""Deaths, interviews and the routes by which reports come, as the database holds them."""

from va_field.models.attachments import Attachment, DiscardedFile
from va_field.models.deaths import (
    Death,
    Deceased,
    MatchKey,
    Strike,
    SuspectedDuplicate,
    is_counted,
    scan_again,
)
from va_field.models.intake import (
    Placement,
    RefusedInterview,
    ReportUpload,
    SubmissionAlias,
    Tablet,
    Unmatched,
)
from va_field.models.interviews import (
    Draw,
    Fingerprint,
    Interview,
    InterviewState,
    NarrativeCheck,
    Report,
    ReportEvent,
    Visit,
)
from va_field.models.odk import (
    Connection,
    FieldClass,
    Form,
    FormMedia,
    HeldFile,
    Instance,
    PulledSubmission,
)

__all__ = [
    "Attachment",
    "Connection",
    "Death",
    "Deceased",
    "DiscardedFile",
    "Draw",
    "FieldClass",
    "Fingerprint",
    "Form",
    "FormMedia",
    "HeldFile",
    "Instance",
    "Interview",
    "InterviewState",
    "MatchKey",
    "NarrativeCheck",
    "Placement",
    "PulledSubmission",
    "RefusedInterview",
    "Report",
    "ReportEvent",
    "ReportUpload",
    "Strike",
    "SubmissionAlias",
    "SuspectedDuplicate",
    "Tablet",
    "Unmatched",
    "Visit",
    "is_counted",
    "scan_again",
]
