"""Taking the next case from 100,000 open ones: `python -m benchmarks.next_case`.

The rare language and the small area hold only the newest cases, behind the whole queue.
"""

from functools import partial

from django.db import connection
from django.db.models import Model

from benchmarks.harness import median_seconds, percentile_95, report, seconds, start_django

CASES = 100_000
REQUESTS = 40


def fill(template: Model, rows: int = CASES, **varying: str) -> None:
    """Insert a row for each case, with columns that vary as SQL expressions of its number, n."""
    sqlite = connection.vendor == "sqlite"
    varying["uuid"] = "lower(hex(randomblob(16)))" if sqlite else "gen_random_uuid()"
    fields = {str(f.column): f for f in template._meta.concrete_fields if not f.primary_key}
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH RECURSIVE cases(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM cases "
            f"WHERE n < {rows}) "
            f"INSERT INTO {template._meta.db_table} ({', '.join(fields)}) "
            f"SELECT {', '.join(varying.get(column, '%s') for column in fields)} FROM cases",
            [
                field.get_db_prep_save(field.pre_save(template, True), connection)
                for column, field in fields.items()
                if column not in varying
            ],
        )


def main() -> None:
    start_django()
    from coding.allocation.deadlines import expire_overdue
    from coding.allocation.eligibility import stranded_slots
    from coding.allocation.offers import take_next_case
    from coding.models import Case, Physician, Review
    from coding.workflow.reviews import submit_review
    from core.areas.tree import create_area
    from core.audit import audit
    from core.models import Area, RoleGrant, Source, User
    from va_field.models import Death, Interview, Report

    def person(name: str, role: str, area: Area | None = None, language: str = "en") -> User:
        user = User.objects.create(username=name)
        RoleGrant.objects.create(user=user, role=role, area=area)
        Physician.objects.create(user=user, languages=[language])
        return user

    *areas, small = [create_area(actor=None, code=f"A{n}", name=f"A{n}") for n in range(200)]
    area = f"CASE WHEN n > {CASES - 100} THEN {small.pk} ELSE {areas[0].pk} + n %% {len(areas)} END"
    language = f"CASE WHEN {CASES} - n BETWEEN 100 AND 199 THEN 'kri' ELSE 'en' END"
    fill(Death(source=Source.objects.create(name="synthetic")), external_id="n", area_id=area)
    fill(Interview(), death_id="n")
    fill(Report(), interview_id="n", language=language)
    fill(Case(), interview_id="n", report_id="n", language=language)
    for slot in (1, 2):
        fill(
            Review(round=1, stage="independent", slot=slot),
            case_id="n",
            language=language,
            area_id=area,
        )
    for n in range(50):
        person(f"colleague-{n}", "physician")
    if connection.vendor == "postgresql":
        # As autovacuum would have done by the time so many cases had arrived.
        connection.cursor().execute("ANALYZE")

    write = median_seconds(lambda: audit(None, "benchmark.baseline"), 50)
    print(f"{connection.vendor}, {CASES:,} open cases")
    for name, physician in {
        "common language": person("common", "physician"),
        "rare language": person("rare", "physician", language="kri"),
        "small area": person("small", "physician", small),
        "nothing to take": person("idle", "physician", language="fr"),
    }.items():
        times = []
        for _ in range(REQUESTS):
            times.append(seconds(partial(take_next_case, actor=physician)))
            for held in Review.objects.filter(physician=physician, state="held"):
                submit_review(
                    actor=physician,
                    review_id=held.uuid,
                    code="I21",
                    keywords=["pain"],
                    confirmed=True,
                )
        taken = f"{name}, {physician.reviews.count()} taken"
        report(f"Next case at p95 ({taken})", percentile_95(times), "one committed row", write)
    count = median_seconds(Review.objects.filter(state="open").count)
    stranded = partial(stranded_slots, person("coordinator", "coordinator"))
    report("Stranded list", median_seconds(stranded, 3), "counting the open slots", count)
    report("Deadline sweep", seconds(expire_overdue), "counting the open slots", count)


if __name__ == "__main__":
    main()
