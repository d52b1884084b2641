"""Why a headline may be too low: deaths that were not shared out, and causes with no risk."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from math import isclose

from coding.icd10.catalogue import title_of
from coding.icd10.ranges import CodeRanges, category_of, parse_ranges
from costing.engine.ledger import Ledger, total_of
from costing.engine.reasons import Reason
from costing.engine.risk_sets import RISK_SETS
from costing.engine.risks import is_one_code
from costing.engine.study import Record, StudyInputs

# Prorating shares out the first three, and redistribution the last.
SHAREABLE = {
    Reason.UNKNOWN_AGE: "are of unknown age",
    Reason.UNKNOWN_SEX: "are of unknown sex",
    Reason.NOT_CODED: "are not yet coded",
    Reason.ILL_DEFINED: "have an ill-defined cause, such as R99",
}
NOTHING_USABLE = "no death at the ages that the risks cover can be used"
MAX_UNCOVERED_CAUSES = 10
# A risk for a wider range is for "other causes", and says nothing of any one of them.
_WIDEST_DISEASE = 200
# Sets for other exposures than smoking, or other ages than a study's.
_OTHER_SETS = ("mumbai-gupta-2005-smokeless", "perinatal")


def unshared_shares(ledger: Ledger) -> dict[Reason, float]:
    """Of the deaths that are, or may be, of the ages that the risks cover."""
    whole = _at_the_ages_covered(ledger)
    return {reason: ledger.amount(reason) / whole for reason in SHAREABLE if ledger.amount(reason)}


def nothing_usable(ledger: Ledger) -> Iterator[str]:
    """A total of 0 would be read as a finding, where no death could have been attributed."""
    shares = unshared_shares(ledger)
    if shares and isclose(sum(shares.values()), 1):
        yield (
            f"The total of 0 is no finding, because {NOTHING_USABLE}: {_in_words(shares)}. Run "
            "the study when some have an age, a sex and a cause."
        )


def unshared_warning(study: StudyInputs, unshared: Record | None) -> Iterator[str]:
    if not unshared:
        return
    shares = {Reason(reason): share for reason, share in unshared["shares"].items()}
    sentences = [
        f"Of the deaths at the ages that the risks cover, {_in_words(shares)}.",
        "They are not shared out, so the figures may be too low.",
    ]
    if totals := unshared["totals"]:
        figures = [f"attributable deaths would be {_figure(totals['attributable_deaths'])}"]
        if (cost := totals["mortality_cost"]) is not None:
            figures.append(f"the mortality cost {_figure(cost)} {study.settings.currency}".strip())
        sentences.append(f"With them shared out, {_joined(figures)}.")
    settings = ["prorate to age,sex,cause"] * bool(shares.keys() - {Reason.ILL_DEFINED})
    settings += ["redistribute to yes"] * (Reason.ILL_DEFINED in shares)
    if not totals:
        sentences.append("There are too few other deaths, or values for them, to share them by.")
    elif not study.settings.deaths_from:
        sentences.append(
            "That holds if the study's deaths are of all causes. To share them out, import the "
            "deaths as a mortality source."
        )
    elif study.settings.mortality_release:
        sentences.append("To share them out, use a release that does, or set what it lacks.")
    else:
        sentences.append(f"To share them out, set {_joined(settings)}.")
    yield " ".join(sentences)


def uncovered_causes(ledger: Ledger) -> list[Record]:
    """The largest causes of death that have no risk, each with the built-in sets that give one."""
    deaths: dict[str, float] = defaultdict(float)
    for cell in ledger.left_out.get(Reason.OUTSIDE_CAUSES, []):
        if codes := cell.codes:
            deaths[category_of(codes.text) if is_one_code(codes) else codes.text] += cell.amount
    whole = _at_the_ages_covered(ledger)
    return [
        {
            "icd10": text,
            "title": title_of(text) if is_one_code(parse_ranges(text)) else "Reported as a range",
            "deaths": deaths[text],
            "share": deaths[text] / whole,
            "covered_by": [
                name
                for name, diseases in _diseases_of_sets().items()
                if any(map(parse_ranges(text).within, diseases))
            ],
        }
        for text in sorted(deaths, key=lambda text: (-deaths[text], text))[:MAX_UNCOVERED_CAUSES]
    ]


def percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def _at_the_ages_covered(ledger: Ledger) -> float:
    others = set(Reason) - {Reason.OUTSIDE_AGES, Reason.UNKNOWN_YEAR}
    return total_of(ledger.used) + ledger.amount(*sorted(others))


@cache
def _diseases_of_sets() -> dict[str, list[CodeRanges]]:
    return {
        name: [
            codes
            for codes in {parse_ranges(row["icd10"]) for row in risk_set.rows()}
            if codes.width <= _WIDEST_DISEASE
        ]
        for name, risk_set in RISK_SETS.items()
        if name not in _OTHER_SETS
    }


def _in_words(shares: dict[Reason, float]) -> str:
    return _joined([f"{percent(share)} {SHAREABLE[reason]}" for reason, share in shares.items()])


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.1f}"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
