"""How far the first interviews have come. Re-interviews and duplicates are no deaths."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from django.db.models import Count, Q

from core.access import in_scope
from core.models import Area, User
from va_field.models import Interview, InterviewState, is_counted
from va_field.reports.scope import SUPERVISE, supervised_areas
from va_field.supervision.assignment import interviewers_for

STAGES = {
    "unassigned": Q(state=InterviewState.TO_DO, interviewer=None),
    "to_do": Q(state=InterviewState.TO_DO, interviewer__isnull=False),
    "returned": Q(state=InterviewState.RETURNED),
    "refused": Q(state=InterviewState.REFUSED),
    "done": Q(state=InterviewState.DONE),
}


@dataclass
class Tally:
    """`key` is an area's code or a username."""

    key: str | None
    name: str
    stages: Counter[str] = field(default_factory=Counter)
    has_parts: bool = False

    @property
    def deaths(self) -> int:
        return self.stages.total()

    @property
    def closed(self) -> int:
        return self.stages["done"] + self.stages["refused"]


@dataclass(frozen=True)
class Progress:
    total: Tally
    by_area: list[Tally]
    by_interviewer: list[Tally]


def progress_of(actor: User, within: Area | None = None) -> Progress:
    """Each area directly under `within` includes everything below it."""
    interviews = Interview.objects.filter(
        in_scope(actor, SUPERVISE, "death__area"), is_counted("death__"), is_reinterview=False
    )
    areas = supervised_areas(actor)
    if within:
        interviews = interviews.filter(death__area__path__startswith=within.path)
        areas = areas.filter(path__startswith=within.path)
    total = Tally(within.code if within else None, "All")
    by_area: dict[int | None, Counter[str]] = defaultdict(Counter)
    by_person: dict[int | None, Counter[str]] = defaultdict(Counter)
    groups = interviews.values_list("death__area", "interviewer", "state").annotate(n=Count("pk"))
    for area, person, state, count in groups:
        stage = "unassigned" if state == InterviewState.TO_DO and not person else state
        for stages in (total.stages, by_area[area], by_person[person]):
            stages[stage] += count

    people = User.objects.filter(pk__in=list(filter(None, by_person)))
    if not within:
        people |= interviewers_for(actor)
    by_interviewer = [Tally(user.username, str(user), by_person[user.pk]) for user in people]
    if None in by_person:
        by_interviewer.append(Tally(None, "No interviewer", by_person[None]))
    return Progress(total, _rolled_up(list(areas), by_area), by_interviewer)


def _rolled_up(areas: list[Area], counts: dict[int | None, Counter[str]]) -> list[Tally]:
    by_id = {area.pk: area for area in areas}
    tops = [area for area in areas if area.parent_id not in by_id]
    # A lone top area would only repeat the total, so its parts are shown.
    lone = tops[0] if len(tops) == 1 and len(areas) > 1 else None
    shown = [area for area in areas if area.parent_id == lone.pk] if lone else tops
    rows = {area.pk: Tally(area.code, area.name) for area in shown}
    for area in areas:
        for ancestor in map(int, area.path.strip("/").split("/")):
            if row := rows.get(ancestor):
                row.stages.update(counts.get(area.pk, {}))
                row.has_parts |= ancestor != area.pk
    tallies = list(rows.values())
    if lone and lone.pk in counts:
        tallies.append(Tally(None, f"{lone.name}, no smaller area given", counts[lone.pk]))
    if None in counts:
        tallies.append(Tally(None, "Area not known", counts[None]))
    return tallies
