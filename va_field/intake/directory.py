"""Finds the areas and people that reports name, and lists the names that it cannot find."""

from collections.abc import Collection, Sequence

from core.areas.tree import AreaIndex
from core.audit import audit
from core.errors import Refusal, listed, quoted
from core.models import Area, User
from va_field.intake.arrivals import Arrival, Intake
from va_field.models import Unmatched

MAX_NAME = 150
AREA, INTERVIEWER = Unmatched.Kind.AREA, Unmatched.Kind.INTERVIEWER


class PeopleIndex:
    """Finds the people that a file names. One who is unknown is kept as a name with no access."""

    def __init__(self) -> None:
        self._by_username = {user.username.casefold(): user for user in User.objects.all()}
        self.added: list[str] = []

    def find_or_add(self, text: str) -> User:
        username = User.normalize_username(" ".join(text.split()))
        if len(username) > MAX_NAME:
            raise Refusal(
                "A username may take 150 characters. Shorten it.", code="interviewer_name_too_long"
            )
        if username.casefold() not in self._by_username:
            user = User(username=username, is_active=False, named_only=True)
            user.set_unusable_password()
            user.save()
            audit(None, "user.named", user)
            self._by_username[username.casefold()] = user
            self.added.append(quoted(username))
        return self._by_username[username.casefold()]

    def notes(self) -> list[str]:
        advice = "have no account. `causeway add_user` with the same name gives them one"
        return [f"These interviewers {advice}: {listed(self.added)}."] if self.added else []


class Directory:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._areas, self._people = AreaIndex(), PeopleIndex()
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
            if name in public and _key(name) not in self._places and not self._in_tree(parts)
        }
        Unmatched.objects.bulk_create(new.values(), ignore_conflicts=True)
        self._places |= _listed(AREA, new)

    def area(self, places: Sequence[str]) -> Area | Unmatched | None:
        if not places:
            return None
        name = _place(places)
        listed = self._places.get(_key(name))
        if area := (listed and listed.area) or self._in_tree(places):
            return area
        if listed:
            self._intake.unmatched_areas.add(name)
        return listed

    def interviewer(self, name: str, code: str) -> User | None:
        """An unknown interviewer gets a stand-in, so that draws and checks still group by them."""
        label = _label(name, code)
        if not label:
            return None
        listed = self._interviewers.get(key := _key(label))
        if listed and listed.user:
            return listed.user
        for username in (code, name, label):
            if account := self._accounts.get(username.casefold()):
                return account
        self._intake.unmatched_interviewers.add(label)
        if listed is None:
            defaults = {"name": label, "stand_in": self._people.find_or_add(label)}
            listed, _ = Unmatched.objects.get_or_create(
                kind=INTERVIEWER, key=key, defaults=defaults
            )
            self._interviewers[key] = listed
        return listed.stand_in

    def _in_tree(self, places: Sequence[str]) -> Area | None:
        """The one area of this name that lies in each of the larger places that are known."""
        found = self._areas.candidates(places[0])
        for larger in filter(None, map(self._areas.candidates, places[1:])):
            found = [area for area in found if any(outer.holds(area) for outer in larger)]
        return found[0] if len(found) == 1 else None


def _listed(kind: str, keys: Collection[str]) -> dict[str, Unmatched]:
    names = Unmatched.objects.filter(kind=kind, key__in=keys)
    return {name.key: name for name in names.select_related("area", "user", "stand_in")}


def _place(places: Sequence[str]) -> str:
    """The larger places are part of the name, since two districts may each have such a village."""
    return _tidy(", ".join(places))


def _label(name: str, code: str) -> str:
    return _tidy(f"{name} ({code})" if name and code else name or code)


def _tidy(name: str) -> str:
    return " ".join(name.split())[:MAX_NAME]


def _key(name: str) -> str:
    return name.lower()[:MAX_NAME]
