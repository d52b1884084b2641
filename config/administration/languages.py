"""Physicians' languages, as far as the administrator needs them.

What the administrator's pages ask about languages. These receive the signals in core.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Count
from django.dispatch import Signal

from coding.allocation.languages import name_of, normalise_all
from coding.allocation.physicians import MAX_LANGUAGES, pool, profile_of
from coding.models import Physician, Review, ReviewState
from core import signals
from core.accounts.reach import require_over
from core.audit import audit
from core.errors import Refusal
from core.models import Programme, User
from core.roles import Permission, roles_with

# Two independent reviews, and a third physician for when they differ.
READERS_NEEDED = 3
READING_ROLES = roles_with(Permission.CODE_DEATHS)


@dataclass(frozen=True)
class Cover:
    code: str
    name: str
    usual: bool
    readers: int
    cases_waiting: int

    @property
    def shortfall(self) -> int:
        return max(0, READERS_NEEDED - self.readers)


def cover() -> list[Cover]:
    return _gather(signals.language_cover_wanted)


def languages_of(user: User) -> list[str]:
    return _gather(signals.languages_wanted, user=user)


def _gather(signal: Signal, **about: Any) -> list[Any]:
    return [item for _, items in signal.send(User, **about) for item in items or ()]


def give_languages(*, actor: User | None, user: User, languages: str) -> bool:
    """Returns whether anything changed."""
    answers = signals.languages_given.send(User, actor=actor, user=user, languages=languages)
    return any(changed for _, changed in answers)


@transaction.atomic
def set_languages(*, actor: User | None, user: User, languages: str, **_: Any) -> bool:
    require_over(actor, user)
    codes = normalise_all(languages)
    if len(codes) > MAX_LANGUAGES:
        raise Refusal(f"Give up to {MAX_LANGUAGES} languages.", field="languages")
    if codes == profile_of(user).languages:
        return False
    Physician.objects.update_or_create(user=user, defaults={"languages": codes})
    audit(actor, "physician.changed", user, languages=str(codes))
    return True


def chosen_languages(*, user: User, **_: Any) -> list[str]:
    return list(profile_of(user).languages)


def language_cover(**_: Any) -> list[Cover]:
    usual = normalise_all(Programme.current().languages)
    readers = Counter(code for reader in pool() for code in reader.languages)
    slots = Review.objects.filter(state=ReviewState.OPEN).exclude(language="").order_by()
    waiting = dict(slots.values_list("language").annotate(Count("case", distinct=True)))
    return [
        Cover(code, name_of(code), code in usual, readers[code], waiting.get(code, 0))
        for code in dict.fromkeys([*usual, *sorted({*readers, *waiting})])
    ]
