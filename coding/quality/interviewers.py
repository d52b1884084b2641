"""Each interviewer's figures, over the first interviews in a supervisor's areas."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from statistics import fmean, median

from django.db.models import Exists, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce, Length
from django.utils import timezone

from coding.quality.blindness import withheld
from coding.quality.outliers import Measure, Values, find_outliers, lower_share, much_less
from coding.quality.pairs import paired_deaths, pairs_of
from core.access import in_scope, require
from core.icd10.groups import is_ill_defined
from core.models import User
from core.roles import Permission
from va_field.models import Interview, Report, is_counted
from va_field.reinterviews.stages import STAGES, with_stage
from va_field.reports.scope import to_repeat

DEATH = "interview__death"
# A returned report that was given to someone else is its author's until they correct it.
WHO = Coalesce("author", "interview__interviewer")
ByInterviewer = dict[int, list[float]]


@dataclass(frozen=True)
class Figure:
    value: float | None
    count: int
    flagged: bool


@dataclass(frozen=True)
class NotDone:
    stage: str
    why: str
    count: int


@dataclass(frozen=True)
class Standing:
    interviewer: User
    interviews: int
    selected: int
    repeated: int
    not_done: list[NotDone]
    facts: Figure
    symptoms: Figure
    cause: Figure
    narrative_characters: Figure
    minutes: Figure
    ill_defined: Figure

    @property
    def coverage(self) -> float:
        return self.repeated / self.interviews

    @property
    def flagged(self) -> bool:
        return any(isinstance(each, Figure) and each.flagged for each in vars(self).values())


def standings(*, actor: User, days: int) -> list[Standing]:
    """Flagged interviewers first. Covers reports received in the last `days`; 0 means all."""
    require(actor, Permission.SUPERVISE_FIELDWORK)
    reports = Report.objects.filter(
        is_counted("interview__death__"),
        in_scope(actor, Permission.SUPERVISE_FIELDWORK, f"{DEATH}__area"),
        is_current=True,
        erased=False,
        interview__is_reinterview=False,
        interview__interviewer__isnull=False,
    ).exclude(to_repeat(actor, DEATH))
    if days:
        reports = reports.filter(received_at__gte=timezone.now() - timedelta(days=days))

    counts, characters, relative_lengths, minutes = _effort(reports)
    agreement, ill_defined = _agreement(actor, reports), _ill_defined(actor, reports)
    well_defined = {who: [1 - each for each in own] for who, own in ill_defined.items()}
    flags = find_outliers(
        [
            *(Measure(name, values, lower_share) for name, values in agreement.items()),
            Measure("narrative_characters", relative_lengths, much_less),
            Measure("minutes", minutes, much_less),
            Measure("ill_defined", well_defined, lower_share),
        ]
    )
    columns: dict[str, tuple[ByInterviewer, Callable[[Values], float]]] = {
        **{name: (values, fmean) for name, values in agreement.items()},
        "narrative_characters": (characters, median),
        "minutes": (minutes, median),
        "ill_defined": (ill_defined, fmean),
    }
    rows = []
    for user in User.objects.filter(pk__in=counts).only("username", "name"):
        figures = {}
        for name, (values, summary) in columns.items():
            own = values.get(user.pk, [])
            figures[name] = Figure(
                summary(own) if own else None, len(own), (user.pk, name) in flags
            )
        tally = counts[user.pk]
        not_done = [
            NotDone(stage, why, tally[stage]) for stage, why in STAGES.items() if tally[stage]
        ]
        made, selected, repeated = tally["made"], tally["selected"], tally["repeated"]
        rows.append(Standing(user, made, selected, repeated, not_done, **figures))
    return sorted(rows, key=lambda row: not row.flagged)


def _effort(
    reports: QuerySet[Report],
) -> tuple[dict[int, Counter[str]], ByInterviewer, ByInterviewer, ByInterviewer]:
    second = Interview.objects.filter(death=OuterRef(DEATH), is_reinterview=True)
    rows = reports.annotate(
        length=Length("narrative"),
        stage=Subquery(with_stage(second).values("stage")),
        repeated=Exists(second.filter(reports__is_current=True)),
    ).values_list(WHO, "language", "length", "duration_seconds", "stage", "repeated")
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    minutes: ByInterviewer = defaultdict(list)
    by_language: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for who, language, length, seconds, stage, repeated in rows.iterator():
        counts[who].update(made=1, selected=int(bool(stage)), repeated=int(repeated))
        if stage and not repeated:
            counts[who][stage] += 1
        if seconds is not None:
            minutes[who].append(seconds / 60)
        # A narrative that was recorded and not typed has no length to judge.
        if length:
            by_language[language.casefold()].append((who, length))

    # Languages differ in the characters that they need, so each is judged against its own.
    characters: ByInterviewer = defaultdict(list)
    relative: ByInterviewer = defaultdict(list)
    for lengths in by_language.values():
        usual = median(length for _, length in lengths)
        for who, length in lengths:
            characters[who].append(length)
            relative[who].append(length / usual)
    return counts, characters, relative, minutes


def _agreement(actor: User, reports: QuerySet[Report]) -> dict[str, ByInterviewer]:
    """One value a pair, since the answers in one interview do not err independently."""
    found: dict[str, ByInterviewer] = {name: {} for name in ("facts", "symptoms", "cause")}
    deaths = paired_deaths(actor).filter(pk__in=reports.values(DEATH))
    for pair in pairs_of(deaths.iterator(chunk_size=500)):
        who = pair.first.author_id or pair.first.interview.interviewer_id
        shares = (pair.facts_share, pair.symptoms_share, pair.cause.agrees)
        for values, share in zip(found.values(), shares, strict=True):
            if who and share is not None:
                values.setdefault(who, []).append(float(share))
    return found


def _ill_defined(actor: User, reports: QuerySet[Report]) -> ByInterviewer:
    coded = reports.filter(interview__case__final_code__gt="").exclude(withheld(actor, DEATH))
    found: ByInterviewer = defaultdict(list)
    for who, code in coded.values_list(WHO, "interview__case__final_code").iterator():
        found[who].append(float(is_ill_defined(code)))
    return found
