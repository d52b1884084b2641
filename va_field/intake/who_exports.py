"""A WHO export, one record at a time: a table, or JSON from Central's or Kobo's API.

A large table is streamed, since core.tables would hold all of it in memory.
"""

import csv
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, islice
from pathlib import Path
from typing import Any

from core.errors import Refusal
from core.tables import limits
from core.tables.delimited import DELIMITERS, decode
from core.tables.grid import BrokenRow, check_size
from core.tables.sheets import sheets_of
from va_field.intake.who_editions import edition_of
from va_field.intake.who_records import (
    BLANKS,
    NO_CONSENT,
    answer_names,
    field_names,
    flatten,
    is_who,
    with_submission_date,
)

# A record's number, and its answers or why it has none.
Records = Iterator[tuple[int, dict[str, str] | str]]
# Byte-order marks and the zero bytes of UTF-16 may lie between the brackets.
_START = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*(\{|\[[\0\s]*[{\]])")
Rows = Callable[[], Iterator[Sequence[str]]]
SMALL_FILE = limits.MEGABYTE


@dataclass(frozen=True)
class Export:
    """`records` may be called again. Given names, it may leave out all other answers."""

    records: Callable[[Sequence[str]], Records]
    names: frozenset[str]
    # Empty if the headings do not tell, as where the exports of two forms are joined.
    edition: str
    notes: Sequence[str] = ()


def find_export(file: Path) -> Export | None:
    """None if the file is a table of some other kind."""
    if _is_json(file):
        return read_page(file)
    for rows in _grids(file):
        for number, cells in enumerate(islice(rows(), limits.MAX_TITLE_ROWS + 1), 1):
            if sum(cell.startswith("(Id10") for cell in cells) > 2:
                raise Refusal(
                    "{file} has labels. Export it with XML values and headers.",
                    code="export_has_labels",
                    file=file.name,
                )
            if {"type", "name", "relevant"} <= set(cells):
                raise Refusal(
                    "{file} is an XLSForm, not its answers. Upload it under Import, Forms, or "
                    "with `causeway add_form`.",
                    code="xlsform_not_answers",
                    file=file.name,
                )
            names = answer_names(cells) if "id10" in "".join(cells).lower() else []
            if is_who(names):
                check_size(file.name, columns=len(names))
                records = partial(_records, rows, number, names)
                return Export(records, frozenset(names), edition_of(names))
    return None


def _is_json(file: Path) -> bool:
    with file.open("rb") as stream:
        return bool(_START.match(stream.read(4096)))


def read_page(file: Path) -> Export:
    if file.stat().st_size > limits.MAX_BYTES:
        raise Refusal(
            "{file} is too large to read as JSON. Export it as CSV.",
            code="json_export_too_large",
            file=file.name,
        )
    text = decode(file.name, file.read_bytes())
    try:
        page = json.loads(text)
        page = page if isinstance(page, dict) else {"value": page}
        records: Any = page.get("value", page.get("results", [page]))
        flat = [_answers(record) for record in records]
        edition = edition_of(set().union(*map(field_names, records)))
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise Refusal(
            "{file} is not a JSON list of submissions. Export it again.",
            code="not_json_submissions",
            file=file.name,
        ) from None
    more = page.get("@odata.nextLink") or page.get("next")
    return Export(
        lambda only: enumerate(map(dict, flat), 1),
        frozenset().union(*flat),
        edition,
        [f"{file.name} is one page of several. Import the others too."] if more else [],
    )


def _answers(record: dict[str, Any]) -> dict[str, str]:
    """With the server's verdict under the name that its CSV export gives it."""
    central, kobo = record.get("__system") or {}, record.get("_validation_status")
    verdicts = {
        "ReviewState": central.get("reviewState"),
        "_validation_status": kobo.get("uid") if isinstance(kobo, dict) else kobo,
    }
    return flatten(with_submission_date(record | verdicts))


def _grids(file: Path) -> Iterator[Rows]:
    if file.stat().st_size > SMALL_FILE and _is_utf8(file):
        yield from (partial(_streamed, file, mark) for mark in DELIMITERS)
    else:
        grids = (grid for sheet in sheets_of(file) for grid in sheet.grids())
        yield from (partial(_without_nulls, grid.rows) for grid in grids)


def _without_nulls(rows: Rows) -> Iterator[Sequence[str]]:
    """PostgreSQL cannot store the character."""
    for cells in rows():
        spoilt = "\0" in "".join(cells) and not isinstance(cells, BrokenRow)
        yield [cell.replace("\0", "") for cell in cells] if spoilt else cells


def _is_utf8(file: Path) -> bool:
    try:
        with file.open(encoding="utf-8", newline="") as stream:
            return not any("\0" in chunk for chunk in iter(lambda: stream.read(1 << 20), ""))
    except UnicodeDecodeError:
        return False


def _streamed(file: Path, delimiter: str) -> Iterator[Sequence[str]]:
    with file.open(encoding="utf-8-sig") as stream:
        reader = csv.reader(stream, delimiter=delimiter, strict=True, skipinitialspace=True)
        while True:
            start = reader.line_num
            try:
                yield from reader
                return
            except csv.Error:
                yield BrokenRow([f"lines {start + 1} to {reader.line_num}"])


def _records(rows: Rows, header: int, names: list[str], only: Sequence[str]) -> Records:
    places = {name: names.index(name) for name in only if name in names}
    width = max(at for at, name in enumerate(names) if name) + 1
    numbered = islice(enumerate(rows(), 1), header - 1, None)
    _, headings = next(numbered)
    starts_with_id = names[0] in ("instanceID", "KEY", "_uuid")
    starts_with_consent = names[0] == "Id10013"
    for number, cells in numbered:
        # Files joined end to end repeat the header.
        if not any(map(str.strip, cells)) or cells[-2:] == headings[-2:]:
            continue
        refused = starts_with_consent and cells[0].strip().lower() in NO_CONSENT
        if isinstance(cells, BrokenRow):
            yield number, "A quotation mark is not closed, and may hide later rows. Close it."
        elif not (starts_with_id or refused) and not any(islice(cells, 1, None)):
            continue  # A note below the table.
        elif len(cells) < width or any(cells[len(names) :]):
            yield number, f"The header has {width} cells but this row has {len(cells)}. Correct it."
        elif only:
            yield number, {name: cells[at] for name, at in places.items()}
        else:
            filled = zip(compress(names, cells), map(str.strip, filter(None, cells)), strict=False)
            answers = dict(filled)
            if "" in answers or not BLANKS.isdisjoint(answers.values()):
                answers = {n: text for n, text in answers.items() if n and text not in BLANKS}
            yield number, answers
