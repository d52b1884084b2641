"""The areas and people of the programme. They are the same at every size."""

from dataclasses import dataclass

from core.areas.tree import create_area
from core.models import Area, RoleGrant, User
from core.roles import ROLES

PROVINCES, DISTRICTS, PHYSICIANS = 10, 300, 200
REACHES = ("national", "district")


@dataclass(frozen=True)
class Staff:
    """The first id of each run of consecutive ones. A district has two interviewers."""

    district: int
    interviewer: int
    physician: int


def username(role: str, reach: str) -> str:
    if reach == "district" and role in ("interviewer", "physician"):
        return f"{role}-0"  # one with ten years of work to their name
    return f"{reach}-{role}"


def hire() -> Staff:
    provinces = [
        create_area(actor=None, code=f"P{n}", name=f"Province {n}") for n in range(PROVINCES)
    ]
    districts = [
        create_area(actor=None, code=f"D{n}", name=f"District {n}", parent=provinces[n % PROVINCES])
        for n in range(DISTRICTS)
    ]
    interviewers = [
        _person(f"interviewer-{n}", "interviewer", districts[n // 2]) for n in range(2 * DISTRICTS)
    ]
    physicians = [
        _person(f"physician-{n}", "physician", None if n else districts[0])
        for n in range(PHYSICIANS)
    ]
    for role in ROLES:
        for reach, area in zip(REACHES, (None, districts[0]), strict=True):
            if not User.objects.filter(username=username(role, reach)).exists():
                _person(username(role, reach), role, area)
    return Staff(districts[0].pk, interviewers[0].pk, physicians[0].pk)


def _person(name: str, role: str, area: Area | None) -> User:
    user = User.objects.create(username=name)
    RoleGrant.objects.create(user=user, role=role, area=area)
    return user
