"""Prints SlipCover's JSON report by package: python .ci/coverage_table.py FILE."""

import json
import sys
from collections import Counter
from pathlib import Path


def main(report: str) -> None:
    lines, missed = Counter[str](), Counter[str]()
    for name, file in json.loads(Path(report).read_text())["files"].items():
        package = Path(name).parts[0]
        lines[package] += len(file["executed_lines"]) + len(file["missing_lines"])
        missed[package] += len(file["missing_lines"])
    rows = [(package, lines[package], missed[package]) for package in sorted(lines)]
    print(f"{'Package':<12}{'Lines':>8}{'Missed':>8}{'Covered':>9}")
    for package, total, not_run in [*rows, ("Total", lines.total(), missed.total())]:
        print(f"{package:<12}{total:>8,}{not_run:>8,}{1 - not_run / total:>9.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
