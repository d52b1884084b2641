from pathlib import Path

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import CharField, Value
from django.db.models.functions import Cast, Concat

from core.access import require, require_in
from core.areas.tree import check_area, unknown_area, update_area
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import Area, User
from core.roles import Permission
from core.storage.bulk import insert
from core.tables import Column, NamedBytes, Row, Table, read_table

BATCH = 900


def parse_area_type(text: str) -> str:
    if text.strip().lower() not in Area.Type.values:
        raise Refusal(
            "{text} is not an area type. Write urban or rural, or nothing.",
            code="invalid_area_type",
            text=quoted(text),
        )
    return text.strip().lower()


COLUMNS = [
    Column("code", free_text=True),
    Column("name", free_text=True),
    Column("parent", required=False, blank="", free_text=True),
    Column("area_type", parse_area_type, required=False, blank=""),
]


@transaction.atomic
def import_areas(
    *, actor: User | None, file: Path | NamedBytes, rename: dict[str, str] | None = None
) -> tuple[Table, dict[str, int]]:
    """Add, rename and move areas. Rows may come in any order."""
    require(actor, Permission.MANAGE_PROGRAMME)
    table = read_table(file, COLUMNS, rename=rename)
    if "parent" not in table.present:
        table.notes.append("The file has no column parent, so new areas go to the top level.")
    waiting = _rows_by_code(table)
    children: dict[str, list[Row]] = {}
    for row in waiting.values():
        children.setdefault(row["parent"].casefold(), []).append(row)
    tree = _Tree(actor, keep_parents="parent" not in table.present)
    counts = dict.fromkeys(("created", "updated", "unchanged"), 0)
    level = [row for row in waiting.values() if row["parent"].casefold() not in waiting]
    while level:
        for row in level:
            del waiting[row["code"].casefold()]
            try:
                counts[tree.take(row)] += 1
            except Refusal as refusal:
                table.reject(
                    row, "parent" if refusal.field == "area" else refusal.field, str(refusal)
                )
            except PermissionDenied as refusal:
                table.reject(row, "parent", str(refusal))
        tree.save_new()
        level = [child for row in level for child in children.get(row["code"].casefold(), [])]
    for row in waiting.values():
        table.reject(row, "parent", "The parents of this area run in a circle. Correct one.")
    if counts["created"]:
        audit(actor, "areas.imported", None, **counts)
    return table, counts


def _rows_by_code(table: Table) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table.rows:
        first = rows.setdefault(row["code"].casefold(), row)
        if first is not row:
            table.reject(row, "code", f"Row {first.number} has this code. Give each area its own.")
    return rows


class _Tree:
    """Every area, in memory, so that a country's villages are added in a few queries a level."""

    def __init__(self, actor: User | None, keep_parents: bool) -> None:
        self.actor, self.keep_parents = actor, keep_parents
        by_id = Area.objects.in_bulk()
        for area in by_id.values():
            area.parent = by_id.get(area.parent_id)
        self.by_code = {area.code.casefold(): area for area in by_id.values()}
        self.new: list[Area] = []

    def take(self, row: Row) -> str:
        parent = self.by_code.get(row["parent"].casefold())
        if row["parent"] and parent is None:
            raise unknown_area(row["parent"])
        if area := self.by_code.get(row["code"].casefold()):
            return self._update(area, row, area.parent if self.keep_parents else parent)
        require_in(self.actor, Permission.MANAGE_PROGRAMME, parent)
        check_area(row["code"], row["name"], parent)
        area_type = row["area_type"] or (parent.area_type if parent else "")
        self.new.append(
            Area(code=row["code"], name=row["name"], parent=parent, area_type=area_type)
        )
        return "created"

    def _update(self, area: Area, row: Row, parent: Area | None) -> str:
        name, area_type, old_path = row["name"], row["area_type"], area.path
        if (area.name, area.parent, area.area_type) == (name, parent, area_type or area.area_type):
            return "unchanged"
        update_area(actor=self.actor, area=area, name=name, parent=parent, area_type=area_type)
        if area.path != old_path:
            for other in self.by_code.values():
                if other.path.startswith(old_path):
                    other.path = area.path + other.path.removeprefix(old_path)
        return "updated"

    def save_new(self) -> None:
        for area in self.new:
            area.path = area.parent.path if area.parent else "/"
        ids = [area.pk for area in insert(Area, self.new)]
        for start in range(0, len(ids), BATCH):
            Area.objects.filter(pk__in=ids[start : start + BATCH]).update(
                path=Concat("path", Cast("pk", CharField()), Value("/"))
            )
        for area in self.new:
            area.path += f"{area.pk}/"
            self.by_code[area.code.casefold()] = area
        self.new = []
