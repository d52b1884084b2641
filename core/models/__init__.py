"""The tables of people, areas, jobs and audit events."""

from core.models.audit import AuditEvent
from core.models.jobs import Job
from core.models.people import ApiToken, Authenticator, RecoveryCode, RoleGrant, User
from core.models.programme import DEFAULT_SOURCE, Area, Programme, Source

__all__ = [
    "DEFAULT_SOURCE",
    "ApiToken",
    "Area",
    "AuditEvent",
    "Authenticator",
    "Job",
    "Programme",
    "RecoveryCode",
    "RoleGrant",
    "Source",
    "User",
]
