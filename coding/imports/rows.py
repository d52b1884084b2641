"""A file of codes given elsewhere: its rows, and what each adds to the stored case.

Codes go through the stages as if physicians had entered them here. A row that contradicts what
is stored is refused.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from coding.deciding import ADJUDICATION, FINAL, INDEPENDENT, RECONCILIATION, SLOTS, Verdict, decide
from coding.models import Case, Decision, Review, ReviewState
from core.ages import UNKNOWN_AGE, Age, parse_age
from core.areas.tree import AreaIndex
from core.errors import Conflict, quoted
from core.icd10.catalogue import parse_known_code
from core.models import Area
from core.sexes import UNKNOWN_SEX, parse_sex
from core.tables import Column, Row, Table, cells, read_table
from core.tables.sheets import File
from va_field.models import Death

Codes = dict[tuple[str, int], str]
"""Codes by stage and slot."""

OPEN = "open"
COLUMN_OF = {
    (INDEPENDENT, 1): "code_1",
    (INDEPENDENT, 2): "code_2",
    (RECONCILIATION, 1): "reconciled_1",
    (RECONCILIATION, 2): "reconciled_2",
    (ADJUDICATION, 1): "adjudicated",
}


@dataclass(frozen=True)
class Replay:
    stage: str
    verdicts: dict[str, Verdict]
    codes: Codes  # only those of the stages that the case reached

    @property
    def outcome(self) -> str:
        return self._last.outcome if self.stage == FINAL else OPEN

    @property
    def final_code(self) -> str:
        return self._last.final_code if self.stage == FINAL else ""

    @property
    def _last(self) -> Verdict:
        return list(self.verdicts.values())[-1]


def replay(codes: Codes, rule_by_stage: Mapping[str, str]) -> Replay:
    stage, verdicts = INDEPENDENT, {}
    while stage != FINAL:
        given = [codes.get((stage, slot), "") for slot in SLOTS[stage]]
        verdict = decide(stage, given, rule_by_stage[stage])
        if verdict is None:
            break
        verdicts[stage] = verdict
        stage = verdict.next_stage
    reached = {*verdicts, stage}
    return Replay(stage, verdicts, {key: code for key, code in codes.items() if key[0] in reached})


def read_codings(file: File, year: int | None, rename: Mapping[str, str] | None) -> Table:
    """`year` serves the rows that give none. Of rows that share an id, the first is kept."""
    areas = AreaIndex()
    columns = [
        Column("id", cells.identifier),
        Column("sex", parse_sex, blank=UNKNOWN_SEX),
        Column("age", parse_age, blank=UNKNOWN_AGE),
        Column("year", cells.year, required=False, blank=year),
        Column("area", required=False),
        *(
            Column(name, parse_known_code, required=stage == INDEPENDENT, blank="")
            for (stage, _), name in COLUMN_OF.items()
        ),
    ]
    table = read_table(file, columns, rename=rename)
    table.resolve("area", areas.find_or_add)
    table.notes += areas.notes()
    first_rows: dict[str, int] = {}
    for row in table.rows:
        first = first_rows.setdefault(row["id"], row.number)
        if first != row.number:
            reason = f"Row {first} also has the id {quoted(row['id'])}. Give each death one row."
            table.reject(row, "id", reason)
    return table


def codes_in(row: Row) -> Codes:
    return {slot: row[column] for slot, column in COLUMN_OF.items() if row[column]}


def spellings_of(id_: str) -> list[str]:
    """A report may have been stored under the decimal spelling that `cells.identifier` drops."""
    return [id_, f"{id_}.0"] if id_.isdecimal() else [id_]


@dataclass
class History:
    """A case with its reviews and decisions of every round. A new case has none."""

    case: Case
    reviews: list[Review] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)


@dataclass(frozen=True)
class Merge:
    of_row: Replay  # the row alone, which is what the counts describe
    of_case: Replay  # the row together with what is stored
    round: int
    rules: dict[str, str]
    new_codes: Codes
    new_stages: list[str]


def merge(history: History, row: Row, chosen_rule: str | None, programme_rule: str) -> Merge:
    """Stored decisions stand, unless they were all imported and another rule is asked for."""
    case = history.case
    submitted = [r for r in history.reviews if r.state == ReviewState.SUBMITTED]
    round_ = max((r.round for r in submitted if not r.physician_id), default=case.round)
    stored = {(r.stage, r.slot): r.code for r in submitted if r.round == round_}
    decided = {d.stage: d.rule for d in history.decisions if d.round == round_}
    given = codes_in(row)
    for slot, code in given.items():
        if stored.get(slot, code) != code:
            raise Conflict(
                "{stored} is stored, not {given}. Correct the row, or import the file under a new "
                "source.",
                code="code_contradicts_stored",
                field=COLUMN_OF[slot],
                stored=stored[slot],
                given=code,
            )

    rule = chosen_rule or next(reversed(decided.values()), programme_rule)
    one_rule = dict.fromkeys(SLOTS, rule)
    rules = one_rule | decided
    result = replay(stored | given, rules)
    if round_ < case.round:
        # A coordinator has since sent the case back to the physicians. Old codes must not end it.
        return Merge(replay(given, rules), result, round_, rules, {}, [])
    if chosen_rule and rules != one_rule and not any(r.physician_id for r in history.reviews):
        afresh = replay(stored | given, one_rule)
        if afresh.verdicts != result.verdicts:
            stages = list(afresh.verdicts)
            return Merge(
                replay(given, one_rule), afresh, round_ + 1, one_rule, afresh.codes, stages
            )

    new_codes = {slot: code for slot, code in result.codes.items() if slot not in stored}
    _refuse_held_slots(history, new_codes)
    new_stages = [stage for stage in result.verdicts if stage not in decided]
    return Merge(replay(given, rules), result, round_, rules, new_codes, new_stages)


def _refuse_held_slots(history: History, codes: Codes) -> None:
    for review in history.reviews:
        if review.state == ReviewState.HELD and (review.stage, review.slot) in codes:
            raise Conflict(
                "A physician is working on this review. Leave the cell empty, or have them hand "
                "the case back.",
                code="review_in_progress",
                field=COLUMN_OF[review.stage, review.slot],
            )


def new_facts(death: Death, row: Row) -> dict[str, Any]:
    """What the row says of a stored death that was unknown. It may not deny what is known."""
    age: Age = row["age"]
    area: Area | None = row["area"]
    if UNKNOWN_SEX not in (death.sex, row["sex"]) and death.sex != row["sex"]:
        raise Conflict(
            "The death with this id has the sex {stored}. "
            "Correct the row, or import the file under a new source.",
            code="sex_contradicts_stored",
            field="sex",
            stored=death.sex,
        )
    if not age.overlaps(death.age):
        raise Conflict(
            "The death with this id has the age {stored}. "
            "Correct the row, or import the file under a new source.",
            code="age_contradicts_stored",
            field="age",
            stored=death.age.spoken,
        )
    if death.year and row["year"] and death.year != row["year"]:
        raise Conflict(
            "The death with this id has the year {stored}. "
            "Correct the row, or import the file under a new source.",
            code="year_contradicts_stored",
            field="year",
            stored=death.year,
        )
    if area and death.area and not (area.holds(death.area) or death.area.holds(area)):
        raise Conflict(
            "The death with this id has the area {stored}. "
            "Correct the row, or import the file under a new source.",
            code="area_contradicts_stored",
            field="area",
            stored=death.area.code,
        )
    facts = {
        "sex": row["sex"] if death.sex == UNKNOWN_SEX else death.sex,
        "year": death.year or row["year"],
        "area": area if area and (not death.area or death.area.holds(area)) else death.area,
    }
    if age.within(death.age):
        facts |= {"age_start": age.start, "age_end": age.end}
    return {name: value for name, value in facts.items() if value != getattr(death, name)}
