"""Deaths, interviews and the routes by which reports come, as the database holds them."""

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
    RefusedInterview,
    ReportUpload,
    SubmissionAlias,
    Tablet,
    Unmatched,
)
from va_field.models.interviews import (
    Attachment,
    DiscardedFile,
    Draw,
    Fingerprint,
    Interview,
    InterviewState,
    NarrativeCheck,
    Report,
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
    "PulledSubmission",
    "RefusedInterview",
    "Report",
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
