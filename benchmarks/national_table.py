"""The national table by sex, age and cause: `python -m benchmarks.national_table [DEATHS]`.

Synthetic deaths are recorded and coded one by one, over 5 years and 300 areas, with ages in days
and a long tail of 1,500 codes. The table has rates and standardised rates.
"""

import random
import resource
import sys
from functools import partial
from itertools import product
from statistics import median

from django.db import connection, transaction

from benchmarks.harness import report, seconds, start_django
from benchmarks.next_case import fill

AREAS, CODES, YEARS = 300, 1500, range(2019, 2024)
BARE = """
    SELECT d.sex, d.age_start / 1826, c.final_code, COUNT(*)
    FROM va_field_death d
    JOIN va_field_interview i ON i.death_id = d.id
    JOIN coding_case c ON c.interview_id = i.id
    GROUP BY 1, 2, 3
"""


def scattered(prime: int, modulus: int, number: str = "n") -> str:
    """SQL for a number below `modulus` that looks unrelated to another, by default the row's."""
    big = f"CAST({number} AS BIGINT)"
    return f"(({big} * {big} %% {prime} * 7919 + {big} * 104729) %% {prime} %% {modulus})"


@transaction.atomic
def record_deaths(deaths: int) -> None:
    import simple_icd_10

    from coding.models import Case
    from core.ages import STANDARD_BANDS
    from core.areas.tree import create_area
    from core.sources import find_source
    from mortality.models import PopulationCount
    from va_field.models import Death, Interview

    source = find_source("field")
    areas = [create_area(actor=None, code=f"A{n}", name=f"A{n}") for n in range(AREAS)]
    PopulationCount.objects.bulk_create(
        PopulationCount(
            source=source, year=year, sex=sex, age_start=age.start, age_end=age.end, population=1e6
        )
        for year, sex, age in product(YEARS, ("male", "female"), STANDARD_BANDS)
    )
    codes = [code for code in simple_icd_10.get_all_codes(True) if code[-2:-1] == "."]
    codes = random.Random(1).sample(codes, CODES)
    # Cubing a uniform number makes a few codes common and most of them rare.
    draw = scattered(1_000_003, 10_000)
    code = f"CAST({draw} * {draw} * {draw} * {CODES} / 1000000000000 AS INTEGER)"
    age = f"CASE WHEN n %% 10 = 0 THEN {scattered(999_983, 365)} "
    age += f"ELSE {scattered(999_979, 34_000)} END"
    rows = partial(fill, rows=deaths)
    rows(
        Death(source=source),
        external_id="n",
        area_id=f"{areas[0].pk} + {scattered(999_961, AREAS)}",
        year=f"{YEARS[0]} + {scattered(999_959, len(YEARS))}",
        sex=f"CASE {scattered(999_953, 2)} WHEN 0 THEN 'male' ELSE 'female' END",
        age_start=age,
        age_end=f"1 + {age}",
    )
    rows(Interview(), death_id="n")
    final_code = f"SUBSTR('{''.join(codes)}', 1 + 5 * {code}, 5)"
    rows(Case(stage="final"), interview_id="n", final_code=final_code)


def main(deaths: int) -> None:
    start_django()
    from core.ages import END_OF_LIFE
    from mortality.tables.inputs import mortality_table
    from mortality.tabulation.settings import TableSettings

    record_deaths(deaths)
    cursor = connection.cursor()
    if connection.vendor == "postgresql":
        # As autovacuum would have done by the time so many deaths had arrived.
        cursor.execute("VACUUM ANALYZE")

    def bare() -> None:
        cursor.execute(BARE)
        cursor.fetchall()

    table = partial(mortality_table, actor=None, settings=TableSettings(standard="who"))
    first = table()
    print(f"{connection.vendor}: {first.totals['records']:,} deaths, {len(first.rows):,} rows")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    # In turns, so that other work on the machine slows both alike.
    tables, bares = zip(*((seconds(table), seconds(bare)) for _ in range(5)), strict=True)
    report("National table", median(tables), "a bare GROUP BY", median(bares))
    print(f"Peak memory of the process: {peak:,.0f} MB")

    # One death in seven not yet coded, one in eight ill-defined and one in 33 of unknown age.
    cursor.execute("UPDATE coding_case SET final_code = 'R99' WHERE id % 8 = 0")
    cursor.execute("DELETE FROM coding_case WHERE id % 7 = 0")
    cursor.execute(
        f"UPDATE va_field_death SET age_start = 0, age_end = {END_OF_LIFE} WHERE id % 33 = 0"
    )
    shared = TableSettings(standard="who", prorate=("age", "cause"), redistribute=True)
    with_sharing = partial(mortality_table, actor=None, settings=shared)
    report("With deaths shared out", seconds(with_sharing), "the same without", seconds(table))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
