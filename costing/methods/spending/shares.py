"""A total shared among smokers by their attributable hospital use: Maciosek and others (2015).

Its tables are laid out after Tables 2 and 3 of the paper.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import fsum

from core.errors import Refusal
from core.icd10.ranges import CodeRanges
from costing.engine.derived.draft import labels_of
from costing.engine.rows import Record
from costing.engine.strata import Stratum
from costing.methods.method import Output
from costing.methods.spending.diseases import Matched, Smokers, mean_risk
from costing.methods.spending.tables import STRATUM_HEADINGS
from costing.result_tables import Heading, ratio

Weights = tuple[tuple[CodeRanges, float], ...]
_SPENT = {"expenditure": Heading("Expenditure"), "share": Heading("Share of the total", "share")}
_COMPARED = {
    "current": Heading("Per current smoker"),
    "former": Heading("Per former smoker"),
    "ratio": Heading("Former to current", "share"),
}


@dataclass(frozen=True)
class Variant:
    """The main analysis, or a sensitivity analysis: what stands for cost, and what is scaled."""

    title: str
    measure: str = "days"
    weights: Weights = ()
    risk_factors: tuple[float, float] = (1.0, 1.0)  # Current, then former.


@dataclass(frozen=True)
class Share:
    """What one disease gives the current, or the former, smokers of one stratum."""

    stratum: Stratum
    status: str
    cause: str
    people: float
    use_per_person: float
    cost_per_person: float

    @property
    def expenditure(self) -> float:
        return self.people * self.cost_per_person


def weight_of(codes: CodeRanges, weights: Weights) -> float:
    return next((weight for ranges, weight in weights if codes.within(ranges)), 1.0)


def allocate(
    total: float,
    uses: Iterable[Matched],
    people: Mapping[Stratum, float],
    weights: Weights,
    variant: Variant,
) -> list[Share]:
    """A group's share is its rate times its people. The paper's last equation omits the people."""
    rates: dict[tuple[Stratum, str, str, float], list[tuple[float, float]]] = defaultdict(list)
    for use in uses:
        risks = Smokers(*(r * f for r, f in zip(use.risks, variant.risk_factors, strict=True)))
        everyone = people[use.stratum]
        never = use.row[variant.measure] / everyone / mean_risk(use.prevalence, risks)
        weight = weight_of(use.codes, weights) * weight_of(use.codes, variant.weights)
        for status, part, risk in zip(Smokers._fields, use.prevalence, risks, strict=True):
            excess = never * (risk - 1)
            rates[use.stratum, status, use.cause, everyone * part].append((excess, excess * weight))
    national = fsum(size * weighted for (*_, size), own in rates.items() for _, weighted in own)
    if not national:
        raise Refusal(
            f"No hospital use ({variant.measure}) is attributable to smoking, so there is nothing "
            "to allocate by. Check that the ages and codes of hospital_use have risks above 1."
        )
    return [
        Share(*key, fsum(rate for rate, _ in own), total * (fsum(w for _, w in own) / national))
        for key, own in rates.items()
    ]


def outputs(total: float, main: list[Share], variants: dict[str, list[Share]]) -> list[Output]:
    groups = _groups(main)
    return [
        Output(
            "allocation",
            "Attributable expenditure by sex, age and smoking status",
            STRATUM_HEADINGS
            | {
                "status": Heading("Smokers", "text"),
                "people": Heading("People", "count"),
                "days_per_person": Heading("Attributable days per person", "mixed"),
                "per_person": Heading("Expenditure per person"),
            }
            | _SPENT,
            [row | {"share": row["expenditure"] / total} for row in groups.values()],
        ),
        Output(
            "all_ages",
            "Expenditure per person at all ages",
            {"sex": Heading("Sex", "text"), "ages": Heading("Weighted by", "text")} | _COMPARED,
            list(_all_ages(groups)),
            "Former smokers are older: read what quitting saves from rows weighted by their ages.",
        ),
        Output(
            "diseases",
            "Attributable expenditure by disease",
            {"cause": Heading("Disease", "text")} | _SPENT,
            _diseases(main, total),
        ),
        Output(
            "sensitivity",
            "Sensitivity analyses",
            {"analysis": Heading("Analysis", "text")} | STRATUM_HEADINGS | _COMPARED,
            [row for title, shares in variants.items() for row in _variant(title, shares)],
            "Each analysis shares out the same national total.",
        ),
    ]


def _groups(shares: list[Share]) -> dict[tuple[Stratum, str], Record]:
    grouped = defaultdict(list)
    for share in shares:
        grouped[share.stratum, share.status].append(share)
    return {
        (stratum, status): labels_of(stratum)
        | {
            "status": status,
            "people": own[0].people,
            "days_per_person": fsum(share.use_per_person for share in own),
            "per_person": fsum(share.cost_per_person for share in own),
            "expenditure": fsum(share.expenditure for share in own),
        }
        for (stratum, status), own in sorted(grouped.items())
    }


def _compared(current: float | None, former: float | None) -> Record:
    return {"current": current, "former": former, "ratio": ratio(former, current)}


def _all_ages(groups: dict[tuple[Stratum, str], Record]) -> Iterator[Record]:
    def mean(sex: str, status: str, weighted_by: str) -> float | None:
        pairs = [
            (groups[stratum, weighted_by]["people"], row["per_person"])
            for (stratum, own), row in groups.items()
            if (stratum.sex, own) == (sex, status)
        ]
        return ratio(fsum(n * cost for n, cost in pairs), fsum(n for n, _ in pairs))

    for sex in sorted({stratum.sex for stratum, _ in groups}):
        for ages, by in (("Each group's own ages", "current"), ("Former smokers' ages", "former")):
            costs = mean(sex, "current", by), mean(sex, "former", "former")
            yield {"sex": sex, "ages": ages} | _compared(*costs)


def _diseases(shares: list[Share], total: float) -> list[Record]:
    spent: dict[str, float] = defaultdict(float)
    for share in shares:
        spent[share.cause] += share.expenditure
    return [
        {"cause": cause, "expenditure": amount, "share": amount / total}
        for cause, amount in sorted(spent.items(), key=lambda pair: -pair[1])
    ]


def _variant(title: str, shares: list[Share]) -> Iterator[Record]:
    groups = _groups(shares)
    for stratum in sorted({stratum for stratum, _ in groups}):
        costs = (groups[stratum, status]["per_person"] for status in Smokers._fields)
        yield {"analysis": title} | labels_of(stratum) | _compared(*costs)
