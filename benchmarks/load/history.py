"""Ten years of a synthetic programme, written by SQL.

Interviews, reports and cases share one numbering, in order of arrival. Every 21st is the
re-interview of the one before it. The last 1% are still to do, and the 2% before them await
physicians. Of the rest a quarter were reconciled, and a third of those adjudicated.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

import simple_icd_10
from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.utils import timezone

from benchmarks.load.staff import DISTRICTS, PHYSICIANS, Staff, hire
from benchmarks.national_table import scattered
from benchmarks.next_case import fill
from coding.models import Case, Decision, Review
from core.ages import STANDARD_BANDS
from core.models import AuditEvent, Source
from core.sources import find_source
from mortality.models import AlgorithmCause, PopulationCount
from tests.va_field.answers import adult
from va_field.models import (
    Death,
    Fingerprint,
    Interview,
    MatchKey,
    NarrativeCheck,
    Report,
    SuspectedDuplicate,
)
from va_field.supervision.narrative_likeness import BANDS

YEARS, CODES, HELD = 10, 1500, 400
MATCH_KEYS, EVENTS = 4, 6


def record_history(deaths: int) -> None:
    with transaction.atomic(), _indexed_afterwards():
        history = History(deaths, hire(), find_source("field"))
        history.fieldwork()
        history.coding()
        history.checks()
        history.population()


class History:
    """Methods that take `at` return SQL for a fact of that interview, given as SQL too."""

    def __init__(self, deaths: int, staff: Staff, source: Source) -> None:
        self.deaths, self.staff, self.source = deaths, staff, source
        self.interviews = deaths * 21 // 20
        self.reports, self.final = self.interviews * 99 // 100, self.interviews * 97 // 100
        self.first_year = timezone.now().year - YEARS + 1
        codes = [code for code in simple_icd_10.get_all_codes(True) if code[-2:-1] == "."]
        self.codes = "".join(random.Random(1).sample(codes, CODES))

    def fieldwork(self) -> None:
        fill(
            Death(source=self.source, scanned=True),
            self.deaths,
            external_id="'synthetic-' || n",
            created_at=self.moment("(n + n / 20)"),
            **self.facts("n"),
        )
        fill(
            Interview(),
            self.interviews,
            death_id=_death("n"),
            is_reinterview="n %% 21 = 0",
            state=f"CASE WHEN n > {self.reports} THEN 'to_do' ELSE 'done' END",
            interviewer_id=f"CASE WHEN n <= {self.reports} OR n %% 5 > 0 "
            f"THEN {self.interviewer('n')} END",
        )
        narrative = " ".join([adult()["narrative"]] * 6)
        fill(
            Report(questionnaire="causeway-1", answers=adult(), language="en", digest="0" * 64),
            self.reports,
            interview_id="n",
            narrative=f"SUBSTR('{narrative}', 1, CAST(200 + {scattered(999_931, 600)} AS INTEGER))",
            duration_seconds=f"900 + {scattered(999_917, 1800)}",
            smoking="CASE WHEN n %% 3 = 0 THEN 'current' ELSE 'never' END",
            submitted_by_id=self.interviewer("n"),
            received_at=self.moment("n"),
            **self.facts(_death("n")),
        )

    def coding(self) -> None:
        fill(
            Case(language="en"),
            self.reports,
            interview_id="n",
            report_id="n",
            stage=f"CASE WHEN n > {self.final} THEN 'independent' ELSE 'final' END",
            final_code=f"CASE WHEN n > {self.final} THEN '' ELSE {self.code('n')} END",
            opened_at=self.moment("n"),
            stage_since=self.moment("n"),
        )
        for stage, every, following, slots, outcome in (
            ("independent", 1, 4, 2, "agreed"),
            ("reconciliation", 4, 12, 2, "reconciled"),
            ("adjudication", 12, self.interviews, 1, "adjudicated"),
        ):
            cases, at = self.final // every, f"((n + {slots - 1}) / {slots} * {every})"
            slot = f"(1 + (n - 1) %% {slots})"
            differs = f"{slot} = 2 AND {at} %% {following} = 0"
            fill(
                Review(round=1, stage=stage, state="submitted", keywords=["chest pain", "cough"]),
                cases * slots,
                case_id=at,
                slot=slot,
                physician_id=self.physician(at, slot if slots == 2 else "3"),
                code=self.code(f"({at} + CASE WHEN {differs} THEN 1 ELSE 0 END)"),
                narrative_quality="CASE WHEN n %% 7 = 0 THEN 'poor' ELSE 'good' END",
                **dict.fromkeys(("offered_at", "assigned_at", "closed_at"), self.moment(at)),
            )
            at = f"(n * {every})"
            differs = f"{at} %% {following} = 0"
            fill(
                Decision(round=1, stage=stage, rule="category"),
                cases,
                case_id=at,
                outcome=f"CASE WHEN {differs} THEN 'differed' ELSE '{outcome}' END",
                final_code=f"CASE WHEN {differs} THEN '' ELSE {self.code(at)} END",
                decided_at=self.moment(at),
            )
        at, slot = f"({self.final} + (n + 1) / 2)", "(1 + (n - 1) %% 2)"
        fill(
            Review(round=1, stage="independent", language="en"),
            2 * (self.reports - self.final),
            case_id=at,
            slot=slot,
            area_id=f"{self.staff.district} + {_district(_death(at))}",
            state=f"CASE WHEN n <= {HELD} THEN 'held' ELSE 'open' END",
            physician_id=f"CASE WHEN n <= {HELD} THEN {self.physician(at, slot)} END",
            due_at=f"CASE WHEN n <= {HELD} THEN {_days_on('365')} END",
        )
        fill(
            AlgorithmCause(algorithm="InterVA-5"),
            self.deaths // 2,
            death_id="2 * n",
            cause=self.code("(2 * n + (2 * n - 1) / 20 + n %% 2)"),
        )

    def checks(self) -> None:
        """What the scheduled searches and the audit trail have left behind."""
        key = "(CAST(n AS BIGINT) * 2654435761 %% 4294967291)"
        fill(MatchKey(), self.deaths * MATCH_KEYS, death_id=f"1 + (n - 1) / {MATCH_KEYS}", key=key)
        fill(Fingerprint(), self.reports * BANDS, report_id=f"1 + (n - 1) / {BANDS}", key=key)
        with connection.cursor() as cursor:
            cursor.execute(
                f"INSERT INTO {NarrativeCheck._meta.db_table} (report_id, original_id, likeness) "
                "SELECT id, CASE WHEN id % 500 = 0 THEN id - 2 END, "
                f"CASE WHEN id % 500 = 0 THEN 0.9 END FROM {Report._meta.db_table} ORDER BY id"
            )
        pairs = self.deaths // 100
        fill(
            SuspectedDuplicate(),
            pairs,
            earlier_id="100 * n - 1",
            later_id="100 * n",
            decision=f"CASE WHEN n > {pairs * 97 // 100} THEN 'open' ELSE 'different' END",
        )
        at = f"(1 + (n - 1) / {EVENTS})"
        fill(
            AuditEvent(target_type="va_field.report"),
            self.final * EVENTS,
            action="CASE n %% 3 WHEN 0 THEN 'narrative.read' WHEN 1 THEN 'review.assigned' "
            "ELSE 'review.submitted' END",
            actor_id=self.physician(at, "(1 + n %% 2)"),
            target_id=at,
            at=self.moment(at),
        )

    def population(self) -> None:
        years = range(self.first_year, self.first_year + YEARS)
        PopulationCount.objects.bulk_create(
            PopulationCount(
                source=self.source,
                year=year,
                sex=sex,
                age_start=age.start,
                age_end=age.end,
                population=self.deaths / 3,
            )
            for year, sex, age in product(years, ("male", "female"), STANDARD_BANDS)
        )

    def facts(self, death: str) -> dict[str, str]:
        age = f"CASE WHEN {death} %% 10 = 0 THEN {scattered(999_983, 365, death)} "
        age += f"ELSE {scattered(999_979, 34_000, death)} END"
        return {
            "area_id": f"{self.staff.district} + {_district(death)}",
            "year": f"{self.first_year} + ({death} - 1) * {YEARS} / {self.deaths}",
            "sex": f"CASE {scattered(999_953, 2, death)} WHEN 0 THEN 'male' ELSE 'female' END",
            "age_start": age,
            "age_end": f"1 + {age}",
            "name": f"'Synthetic ' || {death}",
            "address": f"'House ' || {death}",
        }

    def interviewer(self, at: str) -> str:
        return f"{self.staff.interviewer} + 2 * {_district(_death(at))} + {at} %% 2"

    def physician(self, at: str, slot: str) -> str:
        return f"{self.staff.physician} + ({at} / 12 + {slot} * 7) %% {PHYSICIANS}"

    def code(self, at: str) -> str:
        # Cubing a uniform number makes a few codes common and most of them rare.
        draw = scattered(1_000_003, 10_000, at)
        place = f"CAST({draw} * {draw} * {draw} * {CODES} / 1000000000000 AS INTEGER)"
        if connection.vendor == "postgresql":
            # It would count the characters of a text from its start, for every row.
            return f"ENCODE(SUBSTR('{self.codes}'::bytea, 1 + 5 * {place}, 5), 'escape')"
        return f"CAST(SUBSTR(CAST('{self.codes}' AS BLOB), 1 + 5 * {place}, 5) AS TEXT)"

    def moment(self, at: str) -> str:
        return _days_on(f"({at} - {self.interviews}) * {YEARS * 365 / self.interviews:.9f}")


def _death(at: str) -> str:
    return f"({at} - {at} / 21)"


def _district(death: str) -> str:
    # Neighbours share a district, so that one supervisor sees both of a suspected pair.
    return scattered(999_961, DISTRICTS, f"(({death} + 1) / 2)")


def _days_on(days: str) -> str:
    if connection.vendor == "sqlite":
        return f"datetime(julianday('now') + {days})"
    return f"now() + CAST({days} AS FLOAT) * interval '1 day'"


@contextmanager
def _indexed_afterwards() -> Iterator[None]:
    """PostgreSQL builds an index, or checks a foreign key, far faster once than row by row."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid)
            FROM pg_index JOIN pg_class ON pg_class.oid = indrelid
            WHERE relnamespace = current_schema()::regnamespace
              AND indexrelid NOT IN (SELECT conindid FROM pg_constraint)
            UNION ALL
            SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
                   format('ALTER TABLE %s ADD CONSTRAINT %I %s',
                          conrelid::regclass, conname, pg_get_constraintdef(oid))
            FROM pg_constraint
            WHERE connamespace = current_schema()::regnamespace AND contype IN ('f', 'u')
        """)
        statements = cursor.fetchall()
        cursor.execute("SET LOCAL maintenance_work_mem = '512MB'; SET LOCAL jit = off")
        # Ids must start at 1, even after a fill that was interrupted.
        for reset in connection.ops.sequence_reset_sql(no_style(), apps.get_models()):
            cursor.execute(reset)
        for drop, _ in statements:
            cursor.execute(drop)
        yield
        for _, create in statements:
            cursor.execute(create)
