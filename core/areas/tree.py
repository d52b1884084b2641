from django.db import transaction
from django.db.models import QuerySet, Value
from django.db.models.functions import Concat, Lower, Substr

from core.access import require_in
from core.audit import audit
from core.errors import Conflict, Refusal, listed, quoted
from core.models import Area, User
from core.roles import Permission

MAX_DEPTH = 12


@transaction.atomic
def create_area(
    *, actor: User | None, code: str, name: str, parent: Area | None = None, area_type: str = ""
) -> Area:
    """Add an area. It takes its parent's type unless it is given one."""
    require_in(actor, Permission.MANAGE_PROGRAMME, parent)
    check_area(code, name, parent)
    if with_code(code).exists():
        raise Conflict(
            "The area code {area} is taken. Choose another.",
            code="area_code_taken",
            field="code",
            area=quoted(code),
        )
    area = Area.objects.create(
        code=code,
        name=name,
        parent=parent,
        area_type=area_type or (parent.area_type if parent else ""),
    )
    area.path = _path_of(area, parent)
    area.save(update_fields=["path"])
    audit(actor, "area.created", area, code=code)
    return area


@transaction.atomic
def update_area(
    *, actor: User | None, area: Area, name: str, parent: Area | None, area_type: str = ""
) -> bool:
    """Rename an area, or move it with everything under it. Returns whether anything changed."""
    require_in(actor, Permission.MANAGE_PROGRAMME, area.parent)
    require_in(actor, Permission.MANAGE_PROGRAMME, parent)
    area_type = area_type or area.area_type or (parent.area_type if parent else "")
    if (area.name, area.parent, area.area_type) == (name, parent, area_type):
        return False
    check_area(area.code, name, parent)
    if area.holds(parent):
        raise Refusal(
            "An area cannot lie inside itself. Choose another parent.",
            code="area_inside_itself",
            field="parent",
        )
    old_path, area.path = area.path, _path_of(area, parent)
    if area.path != old_path:
        Area.objects.filter(path__startswith=old_path).update(
            path=Concat(Value(area.path), Substr("path", len(old_path) + 1))
        )
    area.name, area.parent, area.area_type = name, parent, area_type
    area.save()
    audit(actor, "area.updated", area, code=area.code)
    return True


def check_area(code: str, name: str, parent: Area | None) -> None:
    if not 0 < len(code) <= 100 or not 0 < len(name) <= 200:
        raise Refusal(
            "Give the area a code of 1-100 characters and a name of 1-200.",
            code="invalid_area",
            field="code",
        )
    if parent and parent.path.count("/") > MAX_DEPTH:
        raise Refusal(
            "Areas nest {limit} deep at most. Choose a higher one.",
            code="areas_too_deep",
            field="parent",
            limit=MAX_DEPTH,
        )


def _path_of(area: Area, parent: Area | None) -> str:
    return f"{parent.path if parent else '/'}{area.pk}/"


def with_code(code: str) -> QuerySet[Area]:
    # Unlike `iexact`, this uses the index that keeps codes unique.
    return Area.objects.alias(folded=Lower("code")).filter(folded=Lower(Value(code)))


def find_area(code: str) -> Area:
    if area := with_code(code.strip()).first():
        return area
    raise unknown_area(code)


class AreaIndex:
    """Finds the areas that a file names, with one query. Use it with `Table.resolve`.

    A file may give an area's code, or its name where no other area has that name.
    """

    def __init__(self) -> None:
        self._by_code = {area.code.casefold(): area for area in Area.objects.all()}
        self._by_name: dict[str, list[Area]] = {}
        self.added: list[str] = []
        for area in self._by_code.values():
            self._by_name.setdefault(area.name.casefold(), []).append(area)

    def candidates(self, text: str) -> list[Area]:
        """The area with this code, or else all those with this name."""
        key = text.strip().casefold()
        return [self._by_code[key]] if key in self._by_code else self._by_name.get(key, [])

    def find(self, text: str) -> Area:
        named = self.candidates(text)
        if not named:
            raise unknown_area(text)
        if len(named) > 1:
            codes = ", ".join(area.code for area in named[:10])
            raise Refusal(
                "Several areas are named {text}. Give its code: {codes}.",
                code="ambiguous_area",
                text=quoted(text),
                codes=codes,
            )
        return named[0]

    def find_or_add(self, text: str) -> Area:
        """For imports, which drop no death: an unknown area is added outside the tree."""
        key = text.strip().casefold()
        if key not in self._by_code and key not in self._by_name:
            self._by_code[key] = create_area(actor=None, code=text.strip(), name=text.strip())
            self.added.append(quoted(text.strip()))
        return self.find(text)

    def notes(self) -> list[str]:
        advice = "added at the top level. Place them in the tree with `causeway import_areas`"
        return [f"New areas were {advice}: {listed(self.added)}."] if self.added else []


def unknown_area(code: str) -> Refusal:
    return Refusal(
        "There is no area {area}. Correct it, or add it under Areas or with `causeway "
        "import_areas`.",
        code="unknown_area",
        field="area",
        area=quoted(code),
    )
