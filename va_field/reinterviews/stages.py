"""Where each re-interview stands. Lists and quality figures name the stages alike."""

from typing import Any

from django import forms
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When

from core.models import User
from va_field.models import Interview, InterviewState, Visit
from va_field.models.deaths import not_to_visit
from va_field.supervision.assignment import NOT_HELD, UNFINDABLE, reinterviews_of
from va_field.supervision.forms import area_field, searched_for

# In the order in which they need a supervisor.
STAGES = {
    "withdrawn": "Consent withdrawn",
    "needs_directions": "Needs directions",
    "unassigned": "No interviewer",
    "nobody_home": "Nobody home",
    "to_do": "To do",
    "returned": "Returned",
    "refused": "Refused",
    "erased": "Erased",
    "done": "Done",
}


def with_stage(reinterviews: QuerySet[Interview]) -> QuerySet[Any]:
    missed = Visit.objects.filter(interview=OuterRef("pk"), outcome=Visit.Outcome.NOBODY_HOME)
    first_that_holds = {
        "done": Q(state=InterviewState.DONE),
        "withdrawn": Q(death__in=not_to_visit()),
        "returned": Q(state=InterviewState.RETURNED),
        # Erasure closes a re-interview as refused, though the family may have said nothing.
        "erased": Q(death__erased_at__isnull=False),
        "refused": Q(state=InterviewState.REFUSED),
        "needs_directions": UNFINDABLE,
        "unassigned": NOT_HELD,
        "nobody_home": Q(Exists(missed)),
    }
    cases = (When(holds, then=Value(stage)) for stage, holds in first_that_holds.items())
    return reinterviews.annotate(stage=Case(*cases, default=Value("to_do")))


def standing_of(actor: User) -> QuerySet[Any]:
    """The supervisor's re-interviews, each with its `stage`."""
    return with_stage(reinterviews_of(actor)).select_related("interviewer")


class ReinterviewFilter(forms.Form):
    """The filters of the page and of the API."""

    search = forms.CharField(label="Name, address or holder", required=False, max_length=200)
    stage = forms.ChoiceField(choices=[("", "Any"), *STAGES.items()], required=False)

    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data, auto_id="filter_%s")
        self.actor = actor
        self.fields["area"] = area_field(actor, empty_label="Any")

    def interviews(self) -> QuerySet[Any]:
        found = standing_of(self.actor)
        if not self.is_valid():
            return found.none()
        if text := self.cleaned_data["search"]:
            holder = Q(interviewer__username__iexact=text) | Q(interviewer__name__icontains=text)
            found = found.filter(searched_for(text) | holder)
        if area := self.cleaned_data["area"]:
            found = found.filter(death__area__path__startswith=area.path)
        if stage := self.cleaned_data["stage"]:
            return found.filter(stage=stage)
        urgency = Case(*(When(stage=stage, then=rank) for rank, stage in enumerate(STAGES)))
        # Each comparison works the stage out anew, so the many that are done are settled first.
        rank = Case(When(state=InterviewState.DONE, then=len(STAGES)), default=urgency)
        return found.order_by(rank, "pk")
