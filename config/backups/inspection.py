"""Reading a backup from end to end, writing nothing, to learn whether it can be restored."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from config.backups import archive, rows
from config.backups.archive import Damaged
from config.backups.schema import Schema
from core.errors import Refusal, quoted
from core.version import VERSION


@dataclass(frozen=True)
class Backup:
    """An archive that was found whole, and that this release can restore."""

    path: Path
    schema: Schema
    manifest: dict[str, Any]
    summary: dict[str, Any]
    secret_key: str = field(repr=False)
    passphrase: str | None = field(repr=False)

    @property
    def facts(self) -> dict[str, Any]:
        return {
            **{key: self.manifest[key] for key in ("created_at", "version", "database")},
            "rows": sum(self.summary["rows"].values()),
            **{key: self.summary[key] for key in ("media_files", "missing_files")},
        }


def table_of(member: archive.Member) -> str | None:
    return member.name.split("/")[1] if member.name.startswith(archive.TABLES) else None


def check_backup(path: Path, passphrase: str | None) -> Backup:
    counts, media_files, secret_key, stray = Counter[str](), 0, "", ""
    with archive.opened(path, passphrase) as reader:
        for member in reader.members():
            if table := table_of(member):
                counts[table] += member.read().count(b"\n")
            elif member.name.startswith(archive.MEDIA):
                media_files += 1
            elif member.name == archive.SECRET_KEY:
                secret_key = member.read().decode(errors="replace")
            else:
                stray = member.name
    # Nothing is judged before this point: damage can look like a newer release or another schema.
    schema = _schema(path, reader.manifest)
    if stray := stray or min(counts.keys() - reader.manifest["columns"], default=""):
        raise Damaged(path, f"{quoted(stray)} does not belong in it")
    summary = reader.summary
    found = {table: counts[table] for table in reader.manifest["columns"]}
    if (found, media_files) != (summary.get("rows"), summary.get("media_files")) or not secret_key:
        raise Damaged(path, "it does not hold what its summary lists")
    return Backup(path, schema, reader.manifest, summary, secret_key, passphrase)


def _schema(path: Path, manifest: dict[str, Any]) -> Schema:
    try:
        version = manifest["version"]
        newer = manifest["format"] > archive.FORMAT or _release(version) > _release(VERSION)
        migrations = [] if newer else [(str(a), str(n)) for a, n in manifest["migrations"]]
        columns = {} if newer else dict(manifest["columns"])
    except (KeyError, TypeError, ValueError):
        raise Damaged(path, "its manifest is incomplete") from None
    if newer:
        raise Refusal(
            f"{path} comes from a newer release, {quoted(version)}, and this is {VERSION}. "
            "Upgrade Causeway, then restore it."
        )
    schema = Schema(migrations)
    for table, names in columns.items():
        if table not in schema.tables or names != rows.columns(schema.tables[table]):
            raise Refusal(
                f"In {path}, the table {quoted(table)} is not as this release's migrations "
                f"make it. Restore it with the release that wrote it, {quoted(version)}."
            )
    return schema


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
