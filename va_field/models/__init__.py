from va_field.models.connections import Connection, PulledSubmission
from va_field.models.deaths import Death, Deceased, Strike, is_counted
from va_field.models.discards import DiscardedFile
from va_field.models.draws import Draw
from va_field.models.duplicates import MatchKey, SuspectedDuplicate, scan_again
from va_field.models.fingerprints import Fingerprint, NarrativeCheck
from va_field.models.forms import FieldClass, Form, FormMedia
from va_field.models.instances import HeldFile, Instance
from va_field.models.intake import SubmissionAlias, Unmatched
from va_field.models.interviews import Interview, InterviewState, Visit
from va_field.models.refusals import RefusedInterview
from va_field.models.reports import Attachment, Report
from va_field.models.tablets import Tablet
from va_field.models.uploads import ReportUpload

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
