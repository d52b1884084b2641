"""`import_codings`: replay a file through the deciding rule and store what is new."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.utils import timezone

from coding.allocation.slots import offer_slots
from coding.imports.rows import (
    History,
    Merge,
    codes_in,
    merge,
    new_facts,
    read_codings,
    spellings_of,
)
from coding.models import Case, Decision, Hold, Review, ReviewState
from core.access import require_in
from core.ages import Age
from core.audit import audit
from core.errors import Conflict
from core.icd10.catalogue import ASTERISK_CATEGORIES
from core.icd10.checks import impossible_for, never_underlying
from core.models import DEFAULT_SOURCE, Programme, Source, User
from core.roles import Permission
from core.sources import ensure_source
from core.storage.database import refresh_statistics
from core.tables import Row, Table
from core.tables.sheets import File
from va_field.models import Death, Interview
from va_field.reports.refused_interviews import drop_refusals

BATCH_SIZE = 900


@dataclass
class Imported:
    table: Table
    outcomes: Counter[str] = field(default_factory=Counter)
    created: int = 0
    updated: int = 0
    # Row numbers, for warnings.
    unused_codes: list[int] = field(default_factory=list)
    asterisk_causes: list[int] = field(default_factory=list)
    injury_or_contact_causes: list[int] = field(default_factory=list)
    impossible_codes: list[int] = field(default_factory=list)

    def count(self, row: Row, merged: Merge, *, sex: str, age: Age) -> None:
        self.outcomes[merged.of_row.outcome] += 1
        if codes_in(row).keys() - merged.of_case.codes.keys():
            self.unused_codes.append(row.number)
        if (cause := merged.of_row.final_code) and ASTERISK_CATEGORIES.holds(cause):
            self.asterisk_causes.append(row.number)
        elif cause and never_underlying(cause):
            self.injury_or_contact_causes.append(row.number)
        if any(impossible_for(code, sex=sex, age=age) for code in set(codes_in(row).values())):
            self.impossible_codes.append(row.number)


@transaction.atomic
def import_codings(
    *,
    actor: User | None,
    file: File,
    source_name: str = DEFAULT_SOURCE,
    year: int | None = None,
    rule: str | None = None,
    rename: Mapping[str, str] | None = None,
) -> Imported:
    require_in(actor, Permission.COORDINATE_CODING, None)
    imported = Imported(read_codings(file, year, rename))
    source = ensure_source(actor=actor, name=source_name)
    # Two imports into one source take turns.
    Source.objects.select_for_update(no_key=True).get(pk=source.pk)
    programme_rule = Programme.current().agreement_rule
    rows = imported.table.rows
    for start in range(0, len(rows), BATCH_SIZE):
        _import_batch(imported, source, rows[start : start + BATCH_SIZE], rule, programme_rule)
        if start == BATCH_SIZE:
            refresh_statistics()
    if imported.created or imported.updated:
        counts = {"created": imported.created, "updated": imported.updated}
        audit(actor, "codings.imported", source, rule=rule or programme_rule, **counts)
    return imported


def _import_batch(
    imported: Imported, source: Source, rows: Sequence[Row], rule: str | None, programme_rule: str
) -> None:
    histories = _stored_histories(source, rows)
    changes: list[tuple[Case, Merge]] = []
    for row in rows:
        known = (histories[id_] for id_ in spellings_of(row["id"]) if id_ in histories)
        history = next(known, None) or History(_new_case(source, row))
        case, death = history.case, history.case.interview.death
        try:
            facts = new_facts(death, row) if case.pk else {}
            merged = merge(history, row, rule, programme_rule)
        except Conflict as conflict:
            imported.table.reject(row, conflict.field, conflict.message)
            continue
        age = row["age"] if "age_start" in facts or "age_end" in facts else death.age
        imported.count(row, merged, sex=facts.get("sex", death.sex), age=age)
        # A death that has a report takes its facts from that alone.
        learnt = bool(facts) and not (case.report_id or case.report_changed)
        if learnt:
            Death.objects.filter(pk=death.pk).update(**facts)
        if not case.pk or merged.new_codes:
            changes.append((case, merged))
        imported.created += not case.pk
        imported.updated += bool(case.pk and (learnt or merged.new_codes))
    new_ids = (case.interview.death.external_id for case, _ in changes if not case.pk)
    drop_refusals(source, [spelling for id_ in new_ids for spelling in spellings_of(id_)])
    _save_cases(changes)
    _save_histories(changes)


def _stored_histories(source: Source, rows: Sequence[Row]) -> dict[str, History]:
    cases = Case.objects.filter(
        interview__is_reinterview=False,
        interview__death__source=source,
        interview__death__external_id__in=[id_ for row in rows for id_ in spellings_of(row["id"])],
    ).select_related("interview__death__area")
    by_pk = {case.pk: History(case) for case in cases.select_for_update(of=["self"]).order_by("pk")}
    for review in Review.objects.filter(case__in=by_pk).select_for_update():
        by_pk[review.case_id].reviews.append(review)
    for decision in Decision.objects.filter(case__in=by_pk).order_by("pk"):
        by_pk[decision.case_id].decisions.append(decision)
    return {history.case.interview.death.external_id: history for history in by_pk.values()}


def _new_case(source: Source, row: Row) -> Case:
    death = Death(
        source=source,
        external_id=row["id"],
        sex=row["sex"],
        age_start=row["age"].start,
        age_end=row["age"].end,
        year=row["year"],
        area=row["area"],
    )
    return Case(interview=Interview(death=death))


def _save_cases(changes: Sequence[tuple[Case, Merge]]) -> None:
    new: list[Case] = []
    known: list[Case] = []
    for case, merged in changes:
        if (case.round, case.stage) != (merged.round, merged.of_case.stage):
            case.stage_since, case.hold_until = timezone.now(), None
            closed = case.interview.death.erased and not merged.of_case.final_code
            case.hold = Hold.ERASED if closed else ""
        case.round, case.stage = merged.round, merged.of_case.stage
        case.final_code = merged.of_case.final_code
        (known if case.pk else new).append(case)
    Death.objects.bulk_create(case.interview.death for case in new)
    Interview.objects.bulk_create(case.interview for case in new)
    Case.objects.bulk_create(new)
    progress = ["round", "stage", "final_code", "stage_since", "hold", "hold_until"]
    Case.objects.bulk_update(known, progress, batch_size=100)
    Review.objects.filter(case__in=known, state=ReviewState.OPEN).delete()


def _save_histories(changes: Sequence[tuple[Case, Merge]]) -> None:
    now = timezone.now()
    Review.objects.bulk_create(
        Review(
            case_id=case.pk,
            round=case.round,
            stage=stage,
            slot=slot,
            state=ReviewState.SUBMITTED,
            code=code,
            closed_at=now,
        )
        for case, merged in changes
        for (stage, slot), code in merged.new_codes.items()
    )
    Decision.objects.bulk_create(
        Decision(
            case_id=case.pk,
            round=case.round,
            stage=stage,
            rule=merged.rules[stage],
            outcome=merged.of_case.verdicts[stage].outcome,
            final_code=merged.of_case.verdicts[stage].final_code,
            decided_at=now,
        )
        for case, merged in changes
        for stage in merged.new_stages
    )
    offer_slots([case for case, _ in changes])
