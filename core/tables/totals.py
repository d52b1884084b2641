"""Finds total rows, so that none is added to its own parts and none is lost unnoticed."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from operator import itemgetter
from typing import Any

from core.errors import Refusal, quoted
from core.tables import limits
from core.tables.delimited import clean
from core.tables.grid import Cells
from core.tables.header import Header
from core.tables.numbers import NumberParser
from core.tables.table import Column
from core.tables.values import Fault

_OF = r"(?:ages?|age groups|sexes|genders|causes?|areas|districts|regions|years|persons|deaths)"
_TOTAL = re.compile(
    rf"(?:(?:grand |sub[ -]?)?totals?(?:,? \(?(?:all |both )?{_OF}\)?)?|(?:all|both)(?:[ _]{_OF})?"
    r"|persons|overall|0\+)(?: combined)?[:*]?",
    re.IGNORECASE,
)
# A pivot table's subtotal: "Male Total".
_SUBTOTAL = re.compile(r"\S.* total|total \S.*", re.IGNORECASE)
_LONGEST = 40


def settle_totals(
    header: Header, columns: Sequence[Column], rows: list[Cells], values: dict[str, list[Any]]
) -> set[int]:
    """The indexes of totals whose parts are in the table. Other totals are settled in `values`."""
    found = [column for column in columns if column.name in header.places]
    labels = {header.places[c.name]: c for c in found if not isinstance(c.parse, NumberParser)}
    marks = _total_marks(header, found, labels, rows, values)
    patterns: dict[tuple[frozenset[int], tuple[str, ...]], list[int]] = defaultdict(list)
    for index, places in marks.items():
        # An empty label in a total row stands for all its values, as the word "Total" does.
        shared = (c.name for at, c in labels.items() if at not in places and clean(rows[index][at]))
        patterns[frozenset(places), tuple(shared)].append(index)

    if len(patterns) > limits.MAX_KINDS_OF_TOTAL:
        raise Refusal(
            "{name} has more than {limit} kinds of total row. Delete the totals.",
            code="too_many_totals",
            name=header.name,
            limit=limits.MAX_KINDS_OF_TOTAL,
        )
    skipped: set[int] = set()
    for (totalled, names), indexes in patterns.items():
        keys = list(zip(*(map(_hashable, values[name]) for name in names), strict=True))
        keys = keys or [()] * len(rows)
        parts = {key for i, key in enumerate(keys) if i not in marks or marks[i] < totalled}
        skipped.update(index for index in indexes if keys[index] in parts)

    # "All causes" beside the code A00-Y89 matches no other row's code, yet holds them all.
    unread = {at for places in marks.values() for at in places} - labels.keys()
    mixed = {at for at in unread if any(at not in marks.get(i, ()) for i in range(len(rows)))}
    for index in marks.keys() - skipped:
        if any(clean(rows[index][at]).lower() == "all causes" for at in marks[index] & mixed):
            values[found[0].name][index] = Fault("This row is a total of all causes. Delete it.")
        for at in marks[index] & labels.keys():
            column, word = labels[at], clean(rows[index][at])
            if column.total is not ... and _TOTAL.fullmatch(word):
                values[column.name][index] = column.total
            elif isinstance(values[column.name][index], Fault):
                values[column.name][index] = Fault(
                    f"{quoted(word)} is a total, and its parts are not in the file. "
                    f"Give a row for each {column.name}."
                )
    return skipped


def _total_marks(
    header: Header,
    found: list[Column],
    labels: dict[int, Column],
    rows: list[Cells],
    values: dict[str, list[Any]],
) -> dict[int, set[int]]:
    """For each row that calls itself a total, the places where it does."""
    has_figures = any(isinstance(column.parse, NumberParser) for column in found)
    free_text = {header.places[column.name] for column in found if column.free_text}
    marks: dict[int, set[int]] = defaultdict(set)
    for at in set(range(header.width) if has_figures else {0, *labels}) - free_text:
        distinct = {cell for cell in set(map(itemgetter(at), rows)) if 1 < len(cell) < _LONGEST}
        words = {c for c in distinct if not c.isdecimal() and _TOTAL.fullmatch(clean(c))}
        subtotals = {c for c in distinct if "total" in c.lower() and _SUBTOTAL.fullmatch(clean(c))}
        for index, row in enumerate(rows if words or subtotals else ()):
            if row[at] not in words and row[at] not in subtotals:
                continue
            unreadable = at in labels and isinstance(values[labels[at].name][index], Fault)
            others = [clean(row[place]) for place in labels if place != at]
            lacks_label = any(c.required and not clean(row[p]) for p, c in labels.items())
            if row[at] not in words:
                # "Bo Total" and "Total paralysis" differ only in what the rest of the row holds.
                is_total = has_figures and (unreadable or lacks_label)
            elif has_figures:
                is_total = at in labels or at not in header.places.values()
            else:
                # In a list of people, "Total" beside anyone's details is only a word.
                is_total = unreadable or (at == 0 and bool(others) and not any(others))
            if is_total:
                marks[index].add(at)
    return dict(marks)


def _hashable(value: Any) -> Hashable:
    return value if isinstance(value, Hashable) else repr(value)
