"""What each method takes, as plain data for its page, the API and the command."""

from costing.analyses.own_deaths import can_supply
from costing.engine.rows import Record
from costing.inputs.writer import as_typed
from costing.methods import MODULES, find_method
from costing.methods.method import Method


def all_described() -> list[Record]:
    return [described(find_method(name)) for name in MODULES]


def described(method: Method) -> Record:
    return {
        "name": method.name,
        "title": method.title,
        "summary": method.summary,
        "citation": method.citation,
        "settings": [
            {"name": s.name, "help": s.help, "required": s.required, "default": as_typed(s.default)}
            for s in method.settings
        ],
        "tables": [
            {
                "name": table.name,
                "help": table.help,
                "required": table.required,
                "supplied": can_supply(method.name, table.name),
                "columns": [column.name for column in table.columns if column.required],
                "optional_columns": [
                    column.name for column in table.columns if not column.required
                ],
            }
            for table in method.inputs
        ],
    }
