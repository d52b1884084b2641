"""What a person asks to have exported, and what comes of it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from django.utils.text import slugify

from core.errors import Refusal, quoted
from core.roles import Permission
from mortality.tables.files import CONTENT_TYPES
from mortality.tabulation.settings import TableSettings

TABLE, ANACOD, DHIS2, RECORDS = KINDS = ("table", "anacod", "dhis2", "records")
DEEPEST_RECORD_LEVEL = 2
_SETTINGS_USED = {ANACOD: ("source", "year", "area"), RECORDS: ("source", "year", "area", "level")}


class Product(NamedTuple):
    chunks: Iterable[bytes]
    notes: list[str]


@dataclass(frozen=True, kw_only=True)
class Order:
    kind: str
    settings: TableSettings
    format: str = "csv"
    country: str = ""
    iso3: str = ""
    mapping: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    push: bool = False
    decimals: bool = False

    def __post_init__(self) -> None:
        if self.format not in CONTENT_TYPES:
            raise Refusal(
                "{format} is not a format. Choose csv, xlsx or json.",
                code="unknown_format",
                format=quoted(self.format),
            )
        if self.kind == ANACOD and not self.country.strip():
            raise Refusal(
                "ANACoD3 needs the country's name. Give it.",
                code="country_required",
                field="country",
            )
        if self.kind == ANACOD and not re.fullmatch("[A-Za-z]{3}", self.iso3):
            raise Refusal(
                "Give the country's three-letter ISO code, such as SLE.",
                code="iso3_required",
                field="iso3",
            )
        if self.kind == DHIS2 and not self.mapping:
            raise Refusal(
                "DHIS2 needs a mapping table. Give one.", code="mapping_required", field="mapping"
            )
        if self.push and self.kind != DHIS2:
            raise Refusal(
                "Only DHIS2 data values can be pushed. Export this one as a file.",
                code="cannot_push",
            )
        if self.kind == RECORDS and (self.settings.level or 1) > DEEPEST_RECORD_LEVEL:
            raise Refusal(
                "A small area could identify a family. Choose level 1 or 2.", code="level_too_deep"
            )
        if used := _SETTINGS_USED.get(self.kind):
            default = vars(TableSettings())
            given = [name for name, value in vars(self.settings).items() if value != default[name]]
            if unused := [name for name in given if name not in used]:
                raise Refusal(
                    "This export takes only {used}. Leave out {unused}.",
                    code="unused_settings",
                    used=", ".join(used),
                    unused=", ".join(unused),
                )

    @property
    def permission(self) -> Permission:
        return Permission.EXPORT_RECORDS if self.kind == RECORDS else Permission.VIEW_TABLES

    @property
    def extension(self) -> str:
        return {TABLE: self.format, DHIS2: "json"}.get(self.kind, "csv")

    @property
    def filename(self) -> str:
        words = (self.kind, self.settings.source, self.settings.area, self.settings.year)
        return f"{slugify(' '.join(str(word) for word in words if word))}.{self.extension}"

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "settings": self.settings.as_query()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**{**stored, "settings": TableSettings.from_query(stored["settings"])})
