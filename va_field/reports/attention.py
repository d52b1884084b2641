"""When a stored submission is put before a supervisor, as its death is struck out or restored."""

from va_field.models import Death, PulledSubmission

State = PulledSubmission.State
STILL_COUNTED = {
    State.REJECTED: "It was rejected on the server, and is still counted here.",
    State.DELETED: "It was deleted on the server, and is still counted here.",
    State.NO_CONSENT: "It now says that consent was refused, and is still counted here.",
}
TAKEN_BACK = (
    "This refusal was {} on the server, and is no longer counted here. If the death did happen, "
    "restore or approve it there."
)
STILL_STRUCK = "It has changed on the server, and is still struck out here."


def is_struck(entry: PulledSubmission) -> bool:
    struck = Death.objects.filter(struck_at__isnull=False)
    return entry.interview_id is not None and struck.filter(interviews=entry.interview_id).exists()


def review_struck(entry: PulledSubmission, state: State) -> str:
    """Flag a struck submission that is about to take `state`, and return its problem."""
    if state != entry.state:
        # Being withdrawn on the server only agrees with the supervisor.
        entry.needs_attention = state == State.STORED
    elif not PulledSubmission.objects.filter(pk=entry.pk, version=entry.version).exists():
        entry.needs_attention = True
    return STILL_STRUCK if entry.needs_attention else ""


def after_striking(death: Death) -> None:
    PulledSubmission.objects.filter(interview__death=death).update(needs_attention=False)


def after_restoring(death: Death) -> None:
    for entry in PulledSubmission.objects.filter(interview__death=death):
        if entry.state != State.FAILED:
            entry.problem = STILL_COUNTED.get(State(entry.state), "")
        entry.needs_attention = bool(entry.problem)
        entry.save(update_fields=["problem", "needs_attention"])
