"""The smaller synthetic study to start from, which takes the programme's own deaths."""

from core.tables import NamedBytes
from costing.engine.synthetic import BANDS
from costing.inputs.writer import csv_file


def example_files(year: int | None = None) -> list[NamedBytes]:
    """The example's CSV files. With no `year`, the source must hold a single one."""
    tables: dict[str, list[tuple]] = {
        "settings": [
            ("setting", "value"),
            ("name", "Smoking and adult deaths (synthetic example)"),
            ("year", year or ""),
            ("currency", "USD"),
            ("relative_risks", "cps2"),
            ("mortality_source", "field"),
        ],
        "prevalence": [
            ("sex", "age", "current_pct", "former_pct"),
            ("male", "30-64", 32, 12),
            ("male", "65+", 22, 24),
            ("female", "30-64", 7, 3),
            ("female", "65+", 5, 5),
        ],
        "life_expectancy": [
            ("sex", "age", "years"),
            *(("male", age, years) for age, years, _ in BANDS),
            *(("female", age, years + 2) for age, years, _ in BANDS),
        ],
        "pvle": [
            ("sex", "age", "pvle"),
            *((sex, age, pvle) for sex in ("male", "female") for age, _, pvle in BANDS),
        ],
    }
    return [csv_file(name, header, rows) for name, (header, *rows) in tables.items()]
