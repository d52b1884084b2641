"""Drawing re-interviews from the stored reports, and repeating a draw for an auditor."""

import secrets
from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from core.audit import audit
from core.errors import Refusal
from core.models import Programme
from va_field.models import Draw, Interview, InterviewState, Report, is_counted
from va_field.models.deaths import not_to_visit
from va_field.reinterviews.sampling import Stratum, choose, pack, unpack

BETWEEN_DRAWS = timedelta(days=1)
BATCH = 500


@dataclass(frozen=True)
class Drawn:
    """The frame as it stands after the draw. A draw that selects nothing is not stored."""

    frame: list[Stratum]
    draw: Draw | None


@dataclass(frozen=True)
class Repeated:
    draw: Draw
    frame: list[Stratum]
    chosen: list[int]
    without_reinterview: list[int]

    @property
    def matches(self) -> bool:
        return self.chosen == self.draw.selected and not self.without_reinterview


def draw_is_due() -> bool:
    return not Draw.objects.filter(drawn_at__gt=timezone.now() - BETWEEN_DRAWS).exists()


@transaction.atomic
def draw_reinterviews() -> Drawn:
    """Top the selection up to the programme's percentage, for the operator or the schedule."""
    # Draws queue on the programme's row, so each sees what the one before it selected.
    programme, _ = Programme.objects.select_for_update().get_or_create(pk=1)
    frame, percent, seed = _frame(), programme.reinterview_percent, secrets.token_hex(32)
    chosen = choose(frame, percent, seed)
    if not chosen:
        return Drawn(frame, None)
    draw = Draw.objects.create(percent=percent, seed=seed, frame=pack(frame), selected=chosen)
    for start in range(0, len(chosen), BATCH):
        firsts = Interview.objects.filter(pk__in=chosen[start : start + BATCH])
        Interview.objects.bulk_create(
            Interview(death_id=death, is_reinterview=True, state=InterviewState.TO_DO)
            for death in firsts.values_list("death", flat=True)
        )
    audit(None, "reinterviews.drawn", draw, selected=len(chosen))
    new = set(chosen)
    for stratum in frame:
        stratum.selected.extend(new.intersection(stratum.interviews))
    return Drawn(frame, draw)


def repeat_draw(number: int | None) -> Repeated:
    """Choose again from a stored draw's seed and frame; by default the latest. Changes nothing."""
    draws = Draw.objects.order_by("pk")
    draw = (draws if number is None else draws.filter(pk=number)).last()
    if draw is None:
        if latest := draws.values_list("pk", flat=True).last():
            raise Refusal(
                "There is no such draw. The latest is {latest}.", code="unknown_draw", latest=latest
            )
        raise Refusal("There is no such draw. Run draw_reinterviews first.", code="no_draws")
    frame = unpack(bytes(draw.frame))
    chosen = choose(frame, draw.percent, draw.seed)
    return Repeated(draw, frame, chosen, sorted(set(chosen) - _selected()))


def _selected() -> set[int]:
    firsts = Interview.objects.filter(is_reinterview=False, death__interviews__is_reinterview=True)
    return set(firsts.values_list("pk", flat=True))


def _frame() -> list[Stratum]:
    """Every reported first interview that may be repeated. No interviewer is one stratum."""
    arrivals = Report.objects.filter(
        is_counted("interview__death__"), erased=False, version=1, interview__is_reinterview=False
    )
    arrivals = arrivals.exclude(interview__death__in=not_to_visit()).order_by("pk")
    interviews: dict[int | None, list[int]] = defaultdict(list)
    for who, interview in arrivals.values_list("interview__interviewer", "interview").iterator():
        interviews[who].append(interview)
    selected = _selected()
    return [
        Stratum(who, ids, sorted(selected.intersection(ids))) for who, ids in interviews.items()
    ]
