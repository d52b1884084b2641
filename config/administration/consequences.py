"""What an administrator is told before a step that cannot be undone."""

from collections.abc import Sequence

from django.db.models import Max
from django.template.defaultfilters import date, pluralize
from django.utils import timezone

from coding.models import Review, ReviewState
from core.access import under
from core.accounts.tokens import api_tokens_of
from core.models import Area, Programme, RoleGrant, User
from core.roles import ROLES, Permission
from va_field.erasure.retention import past_retention, still_needed
from va_field.models import Interview, InterviewState, Tablet, is_counted

Roots = Sequence[Area | None]


def of_deactivating(user: User) -> list[str]:
    said = ["They are signed out of every browser, and their password links stop working."]
    if tokens := api_tokens_of(user).count():
        said.append(f"Their {_so_many(tokens, 'API token')} will be revoked for good.")
    return [
        *said,
        *_devices(user, "until the person is reactivated and signs in on it again"),
        *_interviews(user, [None]),
        *_reviews(user, [None]),
        "Their finished work is kept. Reactivating gives back their password and roles.",
    ]


def of_removing(grant: RoleGrant, actor: User) -> list[str]:
    user, said = grant.user, []
    others = [each for each in user.held_grants if each != grant]
    kept = [each.area for each in others if each.role == grant.role]
    if Permission.SUBMIT_REPORTS in ROLES[grant.role]:
        said += [] if kept else _devices(user, "until they have this role again")
        said += _interviews(user, [grant.area], kept)
    if Permission.CODE_DEATHS in ROLES[grant.role]:
        said += _reviews(user, [grant.area], kept)
    if user == actor and Permission.MANAGE_PROGRAMME in ROLES[grant.role]:
        said.append("This is your own role. Once it is gone, you may be unable to give it back.")
    if not others:
        said.append("They will have no role left.")
        if not actor.can_in(Permission.MANAGE_PROGRAMME, None):
            said.append("Only an administrator of the whole programme can then give them one.")
    return [*said, "Their finished work is kept. Their password links stop working."]


def of_turning_two_factor_off(user: User) -> list[str]:
    codes = _so_many(user.recovery_codes.count(), "recovery code")
    return [
        f"Their phone and their {codes} will stop working, and their browsers are signed out.",
        "Whoever knows their password can then sign in and set up another phone."
        if Programme.current().require_two_factor
        else "Their password alone will then let anyone in, until they set it up again.",
        "Be sure that it is they who are asking.",
    ]


def of_retention(years: int) -> list[str]:
    due = past_retention(years).exclude(still_needed()).count()
    return [
        f"The names, narratives, answers and recordings of {_so_many(due, 'death')} will be "
        "erased for ever, starting within minutes."
        if due
        else "No death is due to be erased yet.",
        f"From then on, each death's details are erased {_so_many(years, 'year')} after its last "
        "report. The deaths stay counted.",
        "If you cancel, none of the settings is saved.",
    ]


def _devices(user: User, until: str) -> list[str]:
    devices = Tablet.objects.filter(token__user=user, token__revoked_at=None)
    if not (count := devices.count()):
        return []
    last = devices.aggregate(last=Max("last_synced_at"))["last"]
    heard = f", last heard from on {date(timezone.localtime(last), 'j M Y, H:i')}," if last else ""
    return [
        f"Their {_so_many(count, 'device')}{heard} will be cut off. Unsent interviews stay on a "
        f"device, but cannot be sent {until}. If you can, have it sync first."
    ]


def _interviews(user: User, lost: Roots, kept: Roots = ()) -> list[str]:
    held = Interview.objects.filter(
        is_counted("death__"),
        under(lost, "death__area"),
        interviewer=user,
        state__in=[InterviewState.TO_DO, InterviewState.RETURNED],
    )
    if not (count := held.exclude(under(kept, "death__area")).count()):
        return []
    return [f"A supervisor must give their {_so_many(count, 'unfinished interview')} to others."]


def _reviews(user: User, lost: Roots, kept: Roots = ()) -> list[str]:
    area = "case__interview__death__area"
    held = Review.objects.filter(under(lost, area), physician=user, state=ReviewState.HELD)
    if not (count := held.exclude(under(kept, area)).count()):
        return []
    return [f"Their {_so_many(count, 'review')} in hand will go to others, and drafts are lost."]


def _so_many(count: int, noun: str) -> str:
    return f"{count:,} {noun}{pluralize(count)}"
