"""The risks of each cause and sex, the account of who was used, and the rows for a study."""

from collections import Counter

from core.ages import parse_age
from core.sexes import FEMALE, MALE
from costing.engine.fractions import SMOKERS
from costing.engine.risks import DETAILED
from costing.engine.rows import Record
from costing.inputs.columns import CEILINGS
from costing.inputs.declarations import Inputs
from costing.methods.method import Outcome, Output
from costing.methods.risks import remarks
from costing.methods.risks.groups import Group, People, group_controls, group_deaths, tally
from costing.methods.risks.inputs import Comparison, check_sizes, comparisons
from costing.methods.risks.odds import ESTIMATED, Fit, odds_ratio
from costing.result_tables import Heading

# Smokers of unknown kind drop out of these fits while their never-smoking peers stay in.
MAX_UNTOLD_SHARE = 0.1
_ENDS = {"": "ratio", "_lower": "lower", "_upper": "upper"}
_TABLE = {
    "smoking_cases": "Cases who smoked",
    "never_cases": "Cases who never smoked",
    "smoking_comparators": "Comparators who smoked",
    "never_comparators": "Comparators who never smoked",
}
_WHO = {"cause": Heading("Cause", "text"), "sex": Heading("Sex", "text")}
_RISKS = _WHO | {
    kind + end: Heading(f"{kind.capitalize()}, {part} limit" if end else kind.capitalize(), "mixed")
    for kind in ("ever", "current", "former")
    for end, part in _ENDS.items()
}
_FITS = _WHO | {
    "smokers": Heading("Smokers", "text"),
    "status": Heading("Result", "text"),
    **{key: Heading(heading, "count") for key, heading in _TABLE.items()},
    "set_aside": Heading("Set aside", "count"),
    "adjusted_for": Heading("Adjusted for", "text"),
}
_ACCOUNT = {
    "cause": Heading("Cause", "text"),
    "table": Heading("Table", "text"),
    "group": Heading("Use", "text"),
    "people": Heading("People", "count"),
}


def estimate_risks(inputs: Inputs) -> Outcome:
    wanted = comparisons(inputs)
    check_sizes(inputs)
    ages = parse_age(inputs.settings["ages"])
    deaths = tally(inputs.tables["deaths"])
    controls = group_controls(tally(inputs.tables.get("controls", [])), ages)
    risks, fit_rows, account, for_study = [], [], [], []
    warnings = remarks.on_inputs(inputs)
    for comparison in wanted:
        groups = group_deaths(deaths, comparison, ages)
        account += _account(comparison, deaths=groups, controls=controls)
        cases = groups[Group.CASE]
        others = groups[Group.REFERENCE] if comparison.reference else controls[Group.CONTROL]
        warnings += remarks.on_groups(comparison, cases, others, groups[Group.UNKNOWN_SMOKING])
        for sex in (MALE, FEMALE):
            who, label = {"cause": comparison.name, "sex": sex}, f"{comparison.name}, {sex}"
            fits = _fits(_of_sex(cases, sex), _of_sex(others, sex))
            risks.append(who | _figures(fits))
            fit_rows += [who | _fit_row(kind, fit) for kind, fit in fits.items()]
            warnings += remarks.on_fits(label, fits)
            if usable := _for_study(fits):
                scope = {"icd10": comparison.cause.text, "age": ages.label, "area_type": ""}
                scope |= {"service": "", "component": "", "level": DETAILED}
                for_study.append(who | scope | _figures(usable))
    outputs = [
        Output("risks", "Relative risks", _RISKS, risks, remarks.RISKS_NOTE),
        Output("fits", "The people behind each risk", _FITS, fit_rows, remarks.FITS_NOTE),
        Output("account", "Who was used, and who was left out", _ACCOUNT, account),
    ]
    study_tables = {"relative_risks": for_study} if for_study else {}
    return Outcome(outputs, remarks.assumptions(wanted, ages), warnings, study_tables)


def _of_sex(people: People, sex: str) -> People:
    return Counter({person: count for person, count in people.items() if person.sex == sex})


def _fits(cases: People, others: People) -> dict[str, Fit]:
    fits = {"ever": odds_ratio(cases, others, SMOKERS)}
    sides = [_habits(cases), _habits(others)]
    if all(side["ever"] <= MAX_UNTOLD_SHARE * (side.total() - side["never"]) for side in sides):
        for kind in ("current", "former"):
            if any(side[kind] for side in sides):
                fits[kind] = odds_ratio(cases, others, [kind])
    return fits


def _habits(people: People) -> Counter[str]:
    habits: Counter[str] = Counter()
    for person, count in people.items():
        habits[person.smoking] += count
    return habits


def _figures(fits: dict[str, Fit]) -> Record:
    return {
        kind + end: getattr(fits[kind], part) if kind in fits else None
        for kind in ("ever", "current", "former")
        for end, part in _ENDS.items()
    }


def _for_study(fits: dict[str, Fit]) -> dict[str, Fit]:
    """A study counts former smokers with no risk as never smokers, so it gets both or neither."""
    limit = CEILINGS["ever"]
    sound = {kind: f for kind, f in fits.items() if f.ratio and 1 / limit <= f.ratio <= limit}
    if len(sound) == len(fits) and "current" in sound:
        return sound
    return {"ever": sound["ever"]} if "ever" in sound else {}


def _fit_row(kind: str, fit: Fit) -> Record:
    adjusted = ", ".join(["age", *fit.covariates]).replace("_", " ")
    return {
        "smokers": kind,
        "status": fit.status,
        **dict(zip(_TABLE, fit.table, strict=True)),
        "set_aside": fit.set_aside,
        "adjusted_for": adjusted if fit.status == ESTIMATED else "",
    }


def _account(comparison: Comparison, **tables: dict[Group, People]) -> list[Record]:
    return [
        {"cause": comparison.name, "table": table, "group": group.value, "people": people.total()}
        for table, groups in tables.items()
        for group in Group
        if (people := groups.get(group))
    ]
