from typing import Any

from core import commands
from core.areas.imports import import_areas


class Command(commands.ImportCommand):
    help = "Add, rename or move areas. Columns: code, name, [parent, area_type]."

    def run(self, **options: Any) -> commands.Result:
        table, counts = import_areas(actor=None, file=options["file"], rename=options["columns"])
        return {"read": table.read, **counts, **self.rejections(table.rejected)}
