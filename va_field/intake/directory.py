"""Finds the areas and people that reports name, and lists the names that it cannot find.

Once a name is listed, only a supervisor's match says what it means. An account or area that is
added later under that name may be somebody or somewhere else, so it is only suggested.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from core.accounts.people import free_username
from core.areas.tree import AreaIndex
from core.audit import audit
from core.errors import Refusal
from core.models import Area, User
from va_field.intake.arrivals import Arrival, Intake
from va_field.models import Report, Unmatched

MAX_NAME = 150
AREA, INTERVIEWER = Unmatched.Kind.AREA, Unmatched.Kind.INTERVIEWER


class Directory:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self.areas = AreaIndex()
        self._accounts = {u.username.casefold(): u for u in User.objects.filter(named_only=False)}
        self._places: dict[str, Unmatched] = {}
        self._interviewers: dict[str, Unmatched] = {}

    def turn_to(self, batch: Sequence[Arrival]) -> None:
        """Read a batch's listed names afresh, since a supervisor may match one meanwhile."""
        labels = {_key(_label(each.interviewer, each.interviewer_id)) for each in batch}
        self._interviewers = _listed(INTERVIEWER, labels)
        places = {_place(each.places): each.places for each in batch if each.places}
        self._places = _listed(AREA, set(map(_key, places)))
        public = {_place(each.places) for each in batch if not each.places_are_private}
        new = {
            _key(name): Unmatched(kind=AREA, key=_key(name), name=name)
            for name, parts in places.items()
            if name in public and _key(name) not in self._places and not in_tree(self.areas, parts)
        }
        Unmatched.objects.bulk_create(new.values(), ignore_conflicts=True)
        self._places |= _listed(AREA, new)

    def turn_to_all(self) -> None:
        """For a table that is stored in one transaction."""
        self._interviewers, self._places = _listed(INTERVIEWER), _listed(AREA)

    def area(self, places: Sequence[str]) -> Area | Unmatched | None:
        """A listed name comes back as it is, matched or not."""
        if not places:
            return None
        name = _place(places)
        listed = self._places.get(_key(name))
        if listed and not listed.area:
            self._intake.unmatched_areas.add(name)
        return listed or in_tree(self.areas, places)

    def area_or_new(self, text: str) -> Area | Unmatched:
        """For the operator's plain table, which adds the areas that nobody has listed."""
        listed = _key(_tidy(text)) in self._places and self.area([text])
        return listed or self.areas.find_or_add(text)

    def interviewer(self, name: str, code: str = "") -> User | Unmatched | None:
        """An unknown interviewer gets a stand-in, so that draws and checks still group by them."""
        label = _label(name, code)
        if not label:
            return None
        listed = self._interviewers.get(key := _key(label))
        if listed is None:
            for username in (code, name, label):
                if account := self._accounts.get(User.normalize_username(username).casefold()):
                    return account
            new: dict[str, Any] = {"name": label, "stand_in": lambda: add_stand_in(label)}
            listed, _ = Unmatched.objects.get_or_create(kind=INTERVIEWER, key=key, defaults=new)
            self._interviewers[key] = listed
        if not listed.user:
            self._intake.unmatched_interviewers.add(label)
        return listed

    def interviewer_in_full(self, text: str) -> User | Unmatched | None:
        """For the operator's plain table, which rejects a name rather than shorten it."""
        if len(" ".join(text.split())) > MAX_NAME:
            raise Refusal(
                "A username may take 150 characters. Shorten it.", code="interviewer_name_too_long"
            )
        return self.interviewer(text)


def holder(person: User | Unmatched | None) -> User | None:
    """Who gets the interviews that name this person."""
    return (person.user or person.stand_in) if isinstance(person, Unmatched) else person


def note_handed_over(stored: Iterable[tuple[Report, User | Unmatched | None]]) -> None:
    """Record the new interviews that a match gave to an account. An edit changes no interviewer."""
    links = Unmatched.handed_over.through
    links.objects.bulk_create(
        links(unmatched_id=name.pk, interview_id=report.interview_id)
        for report, name in stored
        if isinstance(name, Unmatched) and name.user_id and report.version == 1
        if report.interview.interviewer_id == name.user_id
    )


def add_stand_in(label: str) -> User:
    """A name with no access, which holds interviews until they are matched to an account."""
    user = User(username=free_username(label), is_active=False, named_only=True)
    user.set_unusable_password()
    user.save()
    audit(None, "user.named", user)
    return user


def in_tree(areas: AreaIndex, places: Sequence[str]) -> Area | None:
    """The one area of this name that lies in each of the larger places that are known."""
    found = areas.candidates(places[0])
    for larger in filter(None, map(areas.candidates, places[1:])):
        found = [area for area in found if any(outer.holds(area) for outer in larger)]
    return found[0] if len(found) == 1 else None


def suggestions(
    names: Sequence[Unmatched], areas: Collection[int], people: Iterable[User]
) -> dict[int, Area | User]:
    """For each name, the one among these that an import would take it for if it were new."""
    index, accounts = AreaIndex(), {each.username.casefold(): each for each in people}
    found: dict[int, Area | User] = {}
    for name in names:
        if name.kind == AREA:
            area = in_tree(index, [name.name]) or in_tree(index, name.name.split(", "))
            if area and area.pk in areas:
                found[name.pk] = area
        else:
            parts = re.fullmatch(r"(.*) \((.*)\)", name.name)
            for username in (parts[2], parts[1]) if parts else (name.name,):
                if account := accounts.get(username.casefold()):
                    found.setdefault(name.pk, account)
    return found


def _listed(kind: str, keys: Collection[str] | None = None) -> dict[str, Unmatched]:
    """Locked, so that a match is made or undone either before a batch or after it."""
    names = Unmatched.objects.filter(kind=kind, **{} if keys is None else {"key__in": keys})
    names = names.select_for_update(of=["self"], no_key=True).order_by("pk")
    # Not joined: after waiting for a lock, PostgreSQL would keep the rows that it had joined.
    return {name.key: name for name in names.prefetch_related("area", "user", "stand_in")}


def _place(places: Sequence[str]) -> str:
    """The larger places are part of the name, since two districts may each have such a village."""
    return _tidy(", ".join(places))


def _label(name: str, code: str) -> str:
    return _tidy(f"{name} ({code})" if name and code else name or code)


def _tidy(name: str) -> str:
    return " ".join(name.split())[:MAX_NAME]


def _key(name: str) -> str:
    return name.lower()[:MAX_NAME]
