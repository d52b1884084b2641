"""Which languages the physicians read, and whether enough of them read each."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Count

from coding.allocation.languages import name_of, normalise_all
from coding.allocation.physicians import MAX_LANGUAGES, Reader, pool, profile_of, without_password
from coding.models import Physician, Review, ReviewState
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
    # Those who read it too, and are no cover.
    without_password: int
    unavailable: int

    @property
    def shortfall(self) -> int:
        return max(0, READERS_NEEDED - self.readers)


@transaction.atomic
def give_languages(*, actor: User | None, user: User, languages: str) -> bool:
    """Returns whether anything changed."""
    require_over(actor, user)
    codes = normalise_all(languages)
    if len(codes) > MAX_LANGUAGES:
        raise Refusal(
            "Give up to {limit} languages.",
            code="too_many_languages",
            field="languages",
            limit=MAX_LANGUAGES,
        )
    if codes == profile_of(user).languages:
        return False
    Physician.objects.update_or_create(user=user, defaults={"languages": codes})
    audit(actor, "physician.changed", user, languages=str(codes))
    return True


def languages_of(user: User) -> list[str]:
    return list(profile_of(user).languages)


def cover() -> list[Cover]:
    usual = normalise_all(Programme.current().languages)
    able = pool()
    readers = _by_language(reader for reader in able if not reader.stood_down)
    unavailable = _by_language(reader for reader in able if reader.stood_down)
    invited = _by_language(without_password())
    slots = Review.objects.filter(state=ReviewState.OPEN).exclude(language="").order_by()
    waiting = dict(slots.values_list("language").annotate(Count("case", distinct=True)))
    return [
        Cover(
            code,
            name_of(code),
            usual=code in usual,
            readers=readers[code],
            cases_waiting=waiting.get(code, 0),
            without_password=invited[code],
            unavailable=unavailable[code],
        )
        for code in dict.fromkeys([*usual, *sorted({*readers, *unavailable, *invited, *waiting})])
    ]


def _by_language(readers: Iterable[Reader]) -> Counter[str]:
    return Counter(code for reader in readers for code in reader.languages)
