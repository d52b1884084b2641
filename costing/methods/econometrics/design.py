"""A survey's people as arrays, and the design matrix.

The matrix is laid out from the survey that is fitted, and is the same for any other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from core.ages import Age, parse_age
from core.errors import Refusal, listed, quoted
from core.sexes import FEMALE, MALE
from costing.engine.rows import Record

Array = NDArray[Any]
STATUSES = ("never", "current", "former")
SEXES = (MALE, FEMALE)
MAX_TERMS = 80


@dataclass(frozen=True)
class People:
    """`smoking` indexes STATUSES, `cell` the bands of each sex in turn, `unit` the clusters."""

    table: str
    columns: dict[str, Array]
    weight: Array
    smoking: Array
    cell: Array
    unit: Array
    left_out: int

    @classmethod
    def read(
        cls, table: str, rows: list[Record], bands: Sequence[Age], names: Sequence[str]
    ) -> Self:
        for name in ("weight", "cluster"):
            if 0 < (empty := sum(row.get(name) in (None, "") for row in rows)) < len(rows):
                raise Refusal(f"{table} has {empty:,} rows with no {name}. Fill in all or none.")
        band_of = {age: _band(table, age, bands) for age in dict.fromkeys(r["age"] for r in rows)}
        kept = [row for row in rows if band_of[row["age"]] >= 0 and row.get("weight") != 0]
        if not kept:
            raise Refusal(
                f"{table} has nobody in the age bands with a weight above 0. "
                "Add people, or change age_bands."
            )
        columns = {name: np.array([row[name] for row in kept]) for name in ("sex", *names)}
        band = np.array([band_of[row["age"]] for row in kept])
        columns["age"] = np.array([each.label for each in bands])[band]
        columns["smoking"] = np.array([row["smoking"] for row in kept])
        weight = np.array([row.get("weight") or 1.0 for row in kept], dtype=float)
        clusters = [row.get("cluster") or at for at, row in enumerate(kept)]
        return cls(
            table,
            columns,
            weight / weight.max(),
            smoking=np.array([STATUSES.index(row["smoking"]) for row in kept]),
            cell=band + len(bands) * (columns["sex"] == SEXES[1]),
            unit=np.unique(clusters, return_inverse=True)[1],
            left_out=len(rows) - len(kept),
        )

    @property
    def units(self) -> int:
        return int(self.unit.max()) + 1

    def resampled(self, random: np.random.Generator) -> Array:
        """The weights of one replicate. Drawing one unit fewer corrects the variance for few."""
        drawn = random.integers(self.units, size=self.units - 1)
        return self.weight * np.bincount(drawn, minlength=self.units)[self.unit]


def _band(table: str, label: str, bands: Sequence[Age]) -> int:
    age = parse_age(label)
    if age.end <= bands[0].start:
        return -1
    for at, band in enumerate(bands):
        if age.within(band):
            return at
    raise Refusal(
        f"The age {quoted(label)} in {table} does not lie within one band. "
        "Set age_bands to ages at which the survey's own bands start."
    )


class Term(NamedTuple):
    """A level of a factor, or a number that is centred and scaled to keep the fit well posed."""

    column: str
    level: str | None = None
    centre: float = 0
    scale: float = 1

    @property
    def name(self) -> str:
        return self.column if self.level is None else f"{self.column}: {self.level}"


@dataclass(frozen=True)
class Sample:
    """People as a model sees them. `x` has a column for each term."""

    terms: Sequence[Term]
    x: Array
    weight: Array
    smoking: Array
    outcomes: dict[str, Array]

    def only(self, chosen: Array, weight: Array | None = None) -> "Sample":
        weight = self.weight if weight is None else weight
        outcomes = {name: values[chosen] for name, values in self.outcomes.items()}
        return Sample(self.terms, self.x[chosen], weight[chosen], self.smoking[chosen], outcomes)

    def never_smoking(self) -> "Sample":
        """The same people, had none of them ever smoked."""
        x = self.x * [term.column != "smoking" for term in self.terms]
        return Sample(self.terms, x, self.weight, np.zeros_like(self.smoking), self.outcomes)

    def without(self, columns: Sequence[str]) -> "Sample":
        kept = [at for at, term in enumerate(self.terms) if term.column not in columns]
        terms = [self.terms[at] for at in kept]
        return Sample(terms, self.x[:, kept], self.weight, self.smoking, self.outcomes)

    def plus(self, name: str, values: Array) -> "Sample":
        terms, x = [*self.terms, Term(name)], np.column_stack([self.x, values])
        return Sample(terms, x, self.weight, self.smoking, self.outcomes)


@dataclass(frozen=True)
class Design:
    """The first of each factor's `levels` is its reference, and has no term."""

    levels: dict[str, list[str]]
    terms: list[Term]

    @classmethod
    def of(
        cls, people: People, chosen: Array, numbers: Sequence[str], factors: Sequence[str]
    ) -> Self:
        levels = {
            name: np.unique(people.columns[name][chosen]).tolist()
            for name in ("smoking", "sex", "age", *factors)
        }
        levels["smoking"].sort(key=STATUSES.index)
        if levels["smoking"][:1] != ["never"] or len(levels["smoking"]) < 2:
            raise Refusal(
                "The model needs smokers and never smokers, in each sex that is fitted apart. "
                "Check the smoking column of survey."
            )
        terms = [Term("constant")]
        terms += [Term(name, level) for name, found in levels.items() for level in found[1:]]
        for name in numbers:
            values, weight = people.columns[name][chosen], people.weight[chosen]
            centre = np.average(values, weights=weight)
            scale = np.sqrt(np.average((values - centre) ** 2, weights=weight))
            if values.min() == values.max() or not scale:
                raise Refusal(f"{name} is the same for everyone fitted. Take it from covariates.")
            terms.append(Term(name, None, float(centre), float(scale)))
        if len(terms) > MAX_TERMS:
            widest = max(levels, key=lambda name: len(levels[name]))
            raise Refusal(
                f"The model has {len(terms):,} terms, and {MAX_TERMS} is the most. Name fewer "
                f"columns, or merge some of the {len(levels[widest]):,} levels of {widest}."
            )
        return cls(levels, terms)

    def sample(self, people: People, chosen: Array, outcomes: Sequence[str] = ()) -> Sample:
        columns = {name: values[chosen] for name, values in people.columns.items()}
        for name, known in self.levels.items():
            if unseen := sorted(set(columns[name].tolist()) - set(known)):
                raise Refusal(
                    f"{people.table} has {name} {listed(map(quoted, unseen))}, which nobody "
                    "fitted in survey has. Use the same levels in both, or leave these people out."
                )
        x = np.ones((int(chosen.sum()), len(self.terms)))
        for at, term in enumerate(self.terms[1:], 1):
            values = columns[term.column]
            is_number = term.level is None
            x[:, at] = (values - term.centre) / term.scale if is_number else values == term.level
        observed = {name: columns[name] for name in outcomes}
        return Sample(self.terms, x, people.weight[chosen], people.smoking[chosen], observed)
