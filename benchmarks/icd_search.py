"""ICD-10 search at every keystroke, against scanning the titles for the text typed.

It also counts the everyday phrases, model-written and model-labelled, that find a fitting code.
"""

import csv
from functools import partial
from pathlib import Path

from benchmarks.harness import percentile_95, report, seconds
from core.icd10.catalogue import current_titles
from core.icd10.ranges import parse_ranges
from core.icd10.search import look_up

QUERIES = (
    *("c349", "I21.9", "heart attack", "TB", "snake bite", "road accident", "old age"),
    *("pnuemonia", "tuberclosis", "postpartum hemorrhage", "cancer of the esophagus"),
    *("other specified disorders", "acute myocardal infraction", "no such thing qwertyuiop"),
)


def scan(query: str) -> list[str]:
    return [code for code, title in current_titles().items() if query in title.casefold()]


def phrases(part: str) -> dict[str, bool]:
    """Whether each has a fitting code in its first five. Never tune the search to "held out"."""
    lines = Path(__file__).with_name("icd_phrases.csv").read_text("utf-8").splitlines()
    return {
        row["phrase"]: any(
            parse_ranges(row["codes"]).holds(match.code) for match in look_up(row["phrase"])[:5]
        )
        for row in csv.DictReader(lines)
        if row["set"] == part
    }


def main() -> None:
    loading = seconds(current_titles)
    report("Index the titles, once", seconds(partial(look_up, "a")), "loading them", loading)
    typed = [query[:end] for query in QUERIES for end in range(1, len(query) + 1)] * 5
    search, baseline = (
        percentile_95([seconds(partial(work, text)) for text in typed]) for work in (look_up, scan)
    )
    report("ICD-10 search, 95th percentile", search, "a scan of the titles", baseline)
    for part in ("tuning", "held out"):
        found = phrases(part)
        print(f"Everyday phrases, {part}: {sum(found.values())} of {len(found)} in the first five")


if __name__ == "__main__":
    main()
