"""What a tablet is to hold, and what it is to forget."""

from dataclasses import dataclass
from datetime import date
from typing import Any
from uuid import UUID

from django.db.models import Count, Prefetch, Q, QuerySet

from core.access import in_scope
from core.audit import audit_each
from core.models import Area, Programme, User
from core.roles import Permission
from va_field import questionnaire
from va_field.models import Interview, InterviewState, Report, is_counted
from va_field.models.deaths import not_to_visit
from va_field.reports.answers import version_of
from va_field.reports.lineage import files_of
from va_field.tablet.corrections import answers_to_correct, unspoken_facts


@dataclass
class StoredFile:
    sha256: str
    kind: str
    content_type: str
    size: int
    arrived: bool


@dataclass
class Task:
    interview: UUID
    kind: str
    name: str
    address: str
    area: str | None
    area_name: str
    latitude: float | None
    longitude: float | None
    visits: int
    sex: str | None = None
    age: str | None = None
    date_of_death: date | None = None
    comment: str = ""
    questionnaire: int | None = None
    answers: dict[str, Any] | None = None
    version: int | None = None
    unspoken: dict[str, str] | None = None
    files: list[StoredFile] | None = None


@dataclass
class AreaChoice:
    code: str
    name: str


@dataclass
class Worklist:
    username: str
    programme: str
    mourning_days: int
    questionnaire: int
    questionnaire_digest: str
    areas: list[AreaChoice]
    tasks: list[Task]


def worklist_of(actor: User) -> Worklist:
    programme, form = Programme.current(), questionnaire.load()
    areas = Area.objects.filter(in_scope(actor, Permission.SUBMIT_REPORTS, ""))
    interviews = (
        _to_visit(actor)
        .filter(state__in=[InterviewState.TO_DO, InterviewState.RETURNED])
        .select_related("death__area")
        .prefetch_related(
            Prefetch("reports", Report.objects.filter(is_current=True).select_related("area"))
        )
        .annotate(visit_count=Count("visits", filter=Q(visits__outcome="nobody_home")))
        .order_by("death__area__name", "pk")
    )
    tasks = [_task(interview, interview.visit_count) for interview in interviews]
    returned = (each for each in interviews if each.state == InterviewState.RETURNED)
    audit_each(actor, "narrative.synced", (each.reports.all()[0] for each in returned))
    return Worklist(
        actor.username,
        programme.name,
        programme.mourning_days,
        form.version,
        form.digest,
        [AreaChoice(*area) for area in areas.values_list("code", "name")],
        tasks,
    )


def returned_to(actor: User) -> QuerySet[Interview]:
    return _to_visit(actor).filter(state=InterviewState.RETURNED)


def _to_visit(actor: User) -> QuerySet[Interview]:
    """One that waits on a withdrawal stays the actor's, and comes back if the details are kept."""
    return actor.interviews.filter(is_counted("death__")).exclude(death__in=not_to_visit())


def erased_among(interviews: list[UUID]) -> list[UUID]:
    """Whoever holds them now: a draft outlasts a reassignment, and must not outlast an erasure."""
    erased = Interview.objects.filter(uuid__in=interviews, death__erased_at__isnull=False)
    return list(erased.values_list("uuid", flat=True))


def _task(interview: Interview, visits: int) -> Task:
    death = interview.death
    task = Task(
        interview=interview.uuid,
        kind="reinterview" if interview.is_reinterview else "first",
        name=death.name,
        address=death.address,
        area=death.area.code if death.area else None,
        area_name=death.area.name if death.area else "",
        latitude=death.latitude,
        longitude=death.longitude,
        visits=visits,
    )
    # A re-interviewer gets the way to the household, and nothing that the family said.
    if not interview.is_reinterview:
        task.sex, task.age, task.date_of_death = death.sex, death.age.label, death.date_of_death
    if interview.state == InterviewState.RETURNED:
        [report] = interview.reports.all()
        task.kind, task.comment = "returned", interview.return_comment
        task.version, task.questionnaire = report.version, version_of(report)
        task.answers = answers_to_correct(report)
        task.unspoken = unspoken_facts(report, task.answers)
        task.files = [
            StoredFile(each.sha256, each.kind, each.content_type, each.size, bool(each.file))
            for each in files_of(report)
        ]
    return task
