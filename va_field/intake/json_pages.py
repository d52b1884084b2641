"""Submissions as JSON: a page of Central's OData feed or of Kobo's API, or a plain list."""

import json
import re
from pathlib import Path
from typing import Any

from core.errors import Refusal
from core.tables import limits
from core.tables.decoding import decode
from va_field.intake.records import Export
from va_field.who.names import flatten, with_submission_date

# Byte-order marks and the zero bytes of UTF-16 may lie between the brackets.
_START = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*(\{|\[[\0\s]*[{\]])")


def is_json(file: Path) -> bool:
    with file.open("rb") as stream:
        return bool(_START.match(stream.read(4096)))


def read_page(file: Path) -> Export:
    if file.stat().st_size > limits.MAX_BYTES:
        raise Refusal(f"{file.name} is too large to read as JSON. Export it as CSV.")
    text = decode(file.name, file.read_bytes())
    try:
        page = json.loads(text)
        page = page if isinstance(page, dict) else {"value": page}
        records: Any = page.get("value", page.get("results", [page]))
        flat = [_answers(record) for record in records]
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise Refusal(f"{file.name} is not a JSON list of submissions. Export it again.") from None
    more = page.get("@odata.nextLink") or page.get("next")
    return Export(
        lambda only: enumerate(map(dict, flat), 1),
        frozenset().union(*flat),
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
