"""Adding many people: a file with a row for each role held, and the links that invite them.

New people choose their own password through a link, so none is ever printed or passed on.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from config.administration.languages import READING_ROLES, give_languages
from core.access import require
from core.accounts.people import MANAGE, add_user, grant_role
from core.accounts.reach import people_managed_by, require_over
from core.accounts.resets import reset_path
from core.areas.tree import AreaIndex
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import Area, User
from core.models.people import WITHOUT_PASSWORD
from core.roles import ROLES
from core.tables import Column, NamedBytes, Row, Table, read_table

MAX_ROWS = 2000
EVERYWHERE = "all"


def parse_role(text: str) -> str:
    if text.strip().lower() not in ROLES:
        raise Refusal(f"{quoted(text)} is not a role. Choose from: {', '.join(ROLES)}.")
    return text.strip().lower()


COLUMNS = [
    Column("username", free_text=True),
    Column("name", required=False, blank="", free_text=True),
    Column("email", required=False, blank="", free_text=True),
    Column("role", parse_role),
    Column("area", blank="", free_text=True),
    Column("languages", required=False, blank="", aliases=["language"], free_text=True),
]


@dataclass(frozen=True)
class Imported:
    table: Table
    counts: dict[str, int]
    added: list[User]


@transaction.atomic
def import_people(
    *, actor: User | None, file: Path | NamedBytes, rename: dict[str, str] | None = None
) -> Imported:
    """Add people and roles, and set languages. Nothing is taken away from anybody."""
    require(actor, MANAGE)
    table = read_table(file, COLUMNS, rename=rename)
    if table.read > MAX_ROWS:
        raise Refusal(f"{table.name} has more than {MAX_ROWS:,} rows. Split it.", field="file")
    areas = AreaIndex()
    known = {user.username.casefold(): user for user in User.objects.filter(named_only=False)}
    done = Imported(table, dict.fromkeys(("created", "updated", "unchanged"), 0), [])
    for row in table.rows:
        key = User.normalize_username(row["username"]).casefold()
        try:
            with transaction.atomic():
                user, outcome = _store(actor, row, known.get(key), _area(areas, row["area"]))
        except Refusal as refusal:
            table.reject(row, refusal.field or "area", refusal.message)
        except PermissionDenied as refusal:
            table.reject(row, None, str(refusal))
        else:
            known[key] = user
            done.counts[outcome] += 1
            if outcome == "created":
                done.added.append(user)
    return done


def _area(areas: AreaIndex, text: str) -> Area | None:
    if not text:
        # A cell left empty by mistake must not open the whole country to somebody.
        raise Refusal(f"Give an area's code, or write {EVERYWHERE} for the whole programme.")
    if text.casefold() == EVERYWHERE and not areas.candidates(text):
        return None
    return areas.find(text)


def _store(actor: User | None, row: Row, user: User | None, area: Area | None) -> tuple[User, str]:
    if user is None:
        details = {column: row[column] for column in ("username", "name", "email", "role")}
        user, outcome = add_user(actor=actor, password=None, area=area, **details), "created"
    else:
        require_over(actor, user)
        _check_same_person(user, row)
        granted = grant_role(actor=actor, user=user, role=row["role"], area=area)
        outcome = "updated" if granted else "unchanged"
    reads = row["languages"] and row["role"] in READING_ROLES
    changed = reads and give_languages(actor=actor, user=user, languages=row["languages"])
    return user, "updated" if changed and outcome == "unchanged" else outcome


def _check_same_person(user: User, row: Row) -> None:
    if not user.is_active:
        raise Refusal("This account is deactivated. Reactivate it first.", field="username")
    for column in ("name", "email"):
        if row[column] and row[column].casefold() != getattr(user, column).casefold():
            raise Refusal(
                f"{quoted(user.username)} exists, without this {column}. For someone else, choose "
                f"another username; for the same person, change the {column} on their page.",
                field=column,
            )


def newcomers_of(actor: User) -> QuerySet[User]:
    return people_managed_by(actor).filter(WITHOUT_PASSWORD, is_active=True)


@transaction.atomic
def invite(*, actor: User | None, people: Iterable[User], site: str) -> list[tuple[User, str]]:
    links = []
    for user in people:
        require_over(actor, user)
        audit(actor, "user.invited", user)
        links.append((user, site.rstrip("/") + reset_path(user)))
    return links
