"""The database itself refuses to change or remove an audit event."""

from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

TABLE = "core_auditevent"
REFUSAL = "The audit trail is append-only."
_SQLITE_EVENTS = {
    "audit_no_update": f"UPDATE ON {TABLE}",
    "audit_no_delete": f"DELETE ON {TABLE}",
    # INSERT OR REPLACE removes a row without firing the delete trigger.
    "audit_no_replace": f"INSERT ON {TABLE} WHEN NEW.id IN (SELECT id FROM {TABLE})",
}
INSTALL = {
    "sqlite": [
        f"CREATE TRIGGER IF NOT EXISTS {name} BEFORE {event} "
        f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
        for name, event in _SQLITE_EVENTS.items()
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; END $$",
        f"CREATE OR REPLACE TRIGGER audit_no_change BEFORE UPDATE OR DELETE ON {TABLE} "
        "FOR EACH ROW EXECUTE FUNCTION audit_refuse()",
        f"CREATE OR REPLACE TRIGGER audit_no_truncate BEFORE TRUNCATE ON {TABLE} "
        "EXECUTE FUNCTION audit_refuse()",
    ],
}
REMOVE = {
    "sqlite": [f"DROP TRIGGER IF EXISTS {name}" for name in _SQLITE_EVENTS],
    "postgresql": ["DROP FUNCTION IF EXISTS audit_refuse CASCADE"],
}


def install_triggers(*, using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    """Receives `post_migrate`, since SQLite loses a table's triggers whenever it is altered."""
    connection = connections[using]
    if TABLE in connection.introspection.table_names():
        with connection.cursor() as cursor:
            for statement in INSTALL[connection.vendor]:
                cursor.execute(statement)
