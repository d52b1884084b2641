"""What an analyst asks of a table."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from core.errors import Refusal, quoted
from mortality.statistics.standards import STANDARDS
from mortality.tabulation.banding import FIT, STANDARD, parse_bands

DIMENSIONS = ("year", "area", "area_type", "sex", "age", "cause")
DEFAULT_BY = ("sex", "age", "cause")
AREA_TYPES = ("urban", "rural")
FROM_RATES, FROM_FRACTIONS = NATIONAL_METHODS = ("rates", "fractions")
PRORATABLE = ("age", "sex", "cause")
MIN_COMPLETENESS = 0.01
HELP = {
    "source": "The set of deaths; field by default.",
    "year": "One year; every year by default.",
    "area": "An area's code. The areas under it are included.",
    "area_type": "Only urban or only rural areas.",
    "sex": "Only male or only female deaths.",
    "cause": "Only this row of the cause list. Fractions still divide by all coded deaths.",
    "by": f"Any of {','.join(DIMENSIONS)}; {','.join(DEFAULT_BY)} by default.",
    "level": "In a table by area, the depth to add areas up to; 1 is the top.",
    "ages": "standard (the default), fit, or the ages at which bands begin: 0,1,15,50.",
    "causes": "A cause list's name; icd10 by default.",
    "standard": f"Adds standardised rates: {', '.join(STANDARDS)}.",
    "weighted": "Use the source's sampling weights, with intervals for a cluster sample.",
    "national": "Adds national deaths, from the sample's rates or its cause fractions.",
    "national_source": "The source that holds the census population or the all-cause totals.",
    "completeness": "The share of deaths that the source records, such as 0.8.",
    "reference_death_rate": "The true crude death rate per 1,000, to derive completeness from.",
    "prorate": f"Share out deaths of unknown {', '.join(PRORATABLE)}: any of these.",
    "redistribute": "Share out ill-defined deaths among the natural causes.",
    "count_refused": "Count refused interviews that left no record as deaths not yet coded.",
}


@dataclass(frozen=True, kw_only=True)
class TableSettings:
    source: str = "field"
    year: int | None = None
    area: str | None = None
    area_type: str | None = None
    sex: str | None = None
    cause: str | None = None
    by: tuple[str, ...] = DEFAULT_BY
    level: int | None = None
    ages: str = STANDARD
    causes: str = "icd10"
    standard: str | None = None
    weighted: bool = False
    national: str | None = None
    national_source: str | None = None
    completeness: float | None = None
    reference_death_rate: float | None = None
    prorate: tuple[str, ...] = ()
    redistribute: bool = False
    count_refused: bool = False

    def __post_init__(self) -> None:
        for dimension in self.by:
            _require_one_of(DIMENSIONS, dimension, "something a table can be split by", "by")
        for unknown in self.prorate:
            _require_one_of(PRORATABLE, unknown, "something that can be prorated", "prorate")
        _require_one_of(tuple(STANDARDS), self.standard, "a standard population", "standard")
        _require_one_of(AREA_TYPES, self.area_type, "a type of area", "area_type")
        _require_one_of(("male", "female"), self.sex, "a sex to choose", "sex")
        _require_one_of(NATIONAL_METHODS, self.national, "a way to national deaths", "national")
        if self.ages not in (STANDARD, FIT):
            parse_bands(self.ages)
        for name, low, high in (
            ("year", 1000, 9999),
            ("level", 1, 20),
            ("completeness", MIN_COMPLETENESS, 1),
            ("reference_death_rate", 0.1, 200),
        ):
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise _unreadable(name, value)
        if self.completeness and self.reference_death_rate:
            raise Refusal(
                "Give completeness or a reference death rate to derive it from, not both.",
                code="completeness_given_twice",
                field="completeness",
            )
        if self.national and not self.national_source:
            raise Refusal(
                "National deaths need the source that holds the census population or the "
                "all-cause totals. Name it as the national source.",
                code="national_source_required",
                field="national_source",
            )

    @classmethod
    def from_query(cls, query: Mapping[str, Any]) -> Self:
        """Read an address's parameters. Blank ones take their default, except a blank `by`."""
        chosen = {}
        for name in HELP:
            if (value := query.get(name)) is None:
                continue
            if name in _LISTS and hasattr(query, "getlist"):
                value = query.getlist(name)
            text = ",".join(value) if isinstance(value, list | tuple) else str(value).strip()
            if "\0" in text:
                raise Refusal(
                    "{text} holds a null character. Remove it.",
                    code="null_character",
                    field=name,
                    text=quoted(text),
                )
            if text or name == "by":
                try:
                    chosen[name] = _READERS.get(name, str)(text)
                except (KeyError, ValueError):
                    raise _unreadable(name, text) from None
        return cls(**chosen)

    def as_query(self) -> dict[str, str]:
        """The parameters that differ from their defaults."""
        values = {each.name: (getattr(self, each.name), each.default) for each in fields(self)}
        return {name: _text(value) for name, (value, usual) in values.items() if value != usual}

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "by": list(self.by), "prorate": list(self.prorate)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls.from_query(stored)

    @property
    def needs_causes(self) -> bool:
        return "cause" in self.by or bool(self.cause)


def parse_dimensions(text: str) -> tuple[str, ...]:
    """Read `sex,age,cause`. An empty text asks for one row of all deaths."""
    return tuple(dict.fromkeys(text.lower().replace(",", " ").split()))


def add_table_options(parser: ArgumentParser) -> None:
    """The settings as a command's options, which `TableSettings.from_query` reads back."""
    for name, help_text in HELP.items():
        action = "store_true" if name in FLAGS else "store"
        parser.add_argument(f"--{name.replace('_', '-')}", action=action, help=help_text)


def _yes_or_no(text: str) -> bool:
    answers = dict.fromkeys(("1", "true", "yes", "on"), True)
    return (answers | dict.fromkeys(("0", "false", "no", "off"), False))[text.lower()]


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(value)
    return "true" if value is True else str(value)


_LISTS = ("by", "prorate")
FLAGS = ("weighted", "redistribute", "count_refused")
_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("year", "level"), int),
    "completeness": lambda text: float(text[:-1]) / 100 if text.endswith("%") else float(text),
    "reference_death_rate": float,
    **dict.fromkeys(_LISTS, parse_dimensions),
    **dict.fromkeys(FLAGS, _yes_or_no),
}
_EXPECTED = {
    "year": "a year. Write it like 2020",
    "level": "a level. Write 1 for the top areas, 2 for those under them, and so on",
    "completeness": f"a share of deaths from {MIN_COMPLETENESS} to 1. Write 80% as 0.8",
    "reference_death_rate": "a death rate per 1,000 from 0.1 to 200. Write it like 7.5",
    **dict.fromkeys(FLAGS, "an answer. Write true or false"),
}


def _unreadable(name: str, value: object) -> Refusal:
    return Refusal(
        "{value} is not {expected}.",
        code="bad_setting",
        field=name,
        value=quoted(value),
        expected=_EXPECTED[name],
    )


def _require_one_of(choices: tuple[str, ...], value: str | None, kind: str, field: str) -> None:
    if value is not None and value not in choices:
        raise Refusal(
            "{value} is not {kind}. Choose from {choices}.",
            code="unknown_choice",
            field=field,
            value=quoted(value),
            kind=kind,
            choices=", ".join(choices),
        )
