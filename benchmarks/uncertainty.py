"""10,000 draws of a national study, against the point estimate of the same study."""

import tracemalloc
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.harness import median_seconds, report
from core.tables import NamedBytes
from costing.engine.costs import cost_study
from costing.engine.rows import Record
from costing.engine.study import StudyInputs
from costing.engine.uncertainty import full_result
from costing.inputs.study_files import read_study

COMPLETE = Path(__file__).parents[1] / "examples" / "complete"
SEXES, AREA_TYPES, BANDS = ("male", "female"), ("urban", "rural"), range(35, 100, 5)
CODES = (
    *("C10", "C15", "C16", "C25", "C32", "C34", "C53", "C64", "C67", "I21", "I25", "I50", "I61"),
    *("I63", "I70", "I71", "J18", "J43", "J44", "A09", "B54", "E14", "K74", "V89", "X70"),
)


def source_sized() -> tuple[StudyInputs, list[Record]]:
    """Synthetic deaths by single year of age, shared out, with a precision for every input."""

    def table(name: str, columns: str, values: str) -> NamedBytes:
        strata = product(SEXES, BANDS, AREA_TYPES)
        rows = (f"{sex},{age}-{age + 4},{area},{values.format(age)}" for sex, age, area in strata)
        return NamedBytes(
            f"{name}.csv", "\n".join((f"sex,age,area_type,{columns}", *rows)).encode()
        )

    settings = b"setting,value\nrelative_risks,cps2\nmortality_source,synthetic"
    study = read_study(
        [
            NamedBytes("settings.csv", settings),
            table("prevalence", "current_pct,former_pct,sample_size", "30,15,400"),
            table("all_cause_deaths", "deaths", "50000"),
            table("pvle", "pvle", "{}000"),
        ]
    )
    for row, kind in product(study.tables["relative_risks"], ("current", "former")):
        row |= {f"{kind}_lower": row[kind] / 1.2, f"{kind}_upper": row[kind] * 1.2}
    random = np.random.default_rng(0)
    return study, [
        {"year": 2020, "sex": sex, "age": str(age), "area_type": area, "icd10": code}
        | {"stillbirth": False, "deaths": 1 + random.poisson(8)}
        for sex, age, area, code in product(SEXES, range(35, 100), AREA_TYPES, CODES)
    ]


def measure(name: str, study: StudyInputs, deaths: list[Record] | None = None) -> None:
    study = replace(study, settings=replace(study.settings, draws=10_000))
    full, point = partial(full_result, study, deaths), partial(cost_study, study, deaths)
    report(name, median_seconds(full, 3), "the point estimate", median_seconds(point, 3))
    tracemalloc.start()
    full()
    print(f"  peak memory {tracemalloc.get_traced_memory()[1] / 1e6:,.0f} MB")
    tracemalloc.stop()


def main() -> None:
    study, deaths = source_sized()
    measure(f"A source of {len(deaths):,} cells", study, deaths)
    files = [NamedBytes(path.name, path.read_bytes()) for path in COMPLETE.glob("*.csv")]
    measure("The complete example", read_study(files))


if __name__ == "__main__":
    main()
