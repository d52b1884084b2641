"""Bringing all of a study's money to one price year."""

from collections import Counter
from dataclasses import replace

from costing.engine.derived.draft import Draft
from costing.engine.derived.prices import in_prices_of
from costing.engine.problems import fault_in
from costing.engine.rows import Record

MONEY = ("pvle", "expenditure", "unit_cost", "daily_earnings", "annual_earnings", "household_value")


def one_price_year(draft: Draft) -> None:
    index = _index(draft)
    settings = draft.settings
    vsl_year = settings.vsl_year if settings.vsl and settings.valuation == "vsl" else None
    stated = {row.get("price_year") for rows in draft.tables.values() for row in rows}
    years = sorted(year for year in (*stated, vsl_year) if year)
    if not years:
        if index:
            draft.notes.append("No amount has a price_year, so price_index is not used.")
        if settings.price_year:
            draft.notes.append(
                f"No amount has a price_year, so all are taken to be in {settings.price_year} "
                "prices already."
            )
        return
    target = settings.price_year or settings.year
    if target is None and years[0] != years[-1]:
        draft.problems.append(
            fault_in(
                "settings",
                f"amounts are in prices from {years[0]} to {years[-1]}. "
                "Add the setting price_year, and the table price_index.",
            )
        )
        return
    target = target or years[0]
    factors = {}
    for year in years:
        with draft.collecting("price_index"):
            factors[year] = in_prices_of(target, 1.0, from_year=year, index=index)
    for name, rows in draft.tables.items():
        if any(row.get("price_year") for row in rows):
            draft.tables[name] = [_repriced(row, target, factors) for row in rows]
    draft.settings = replace(settings, price_year=target)
    if settings.vsl and vsl_year in factors:
        vsl = settings.vsl * factors[vsl_year]
        draft.settings = replace(draft.settings, vsl=vsl, vsl_year=target)
    if used := [f"{year} by {factor:.4f}" for year, factor in factors.items() if year != target]:
        draft.notes.append(
            f"Amounts are in {target} prices, after multiplying those of {', '.join(used)}. "
            f"An amount with no price_year is taken to be in {target} prices."
        )


def _index(draft: Draft) -> dict[int, float]:
    rows = draft.tables.pop("price_index", [])
    draft.problems += [
        fault_in("price_index", f"{year} is given {count} times. Keep one.")
        for year, count in Counter(row["year"] for row in rows).items()
        if count > 1
    ]
    return {row["year"]: row["index"] for row in rows}


def _repriced(row: Record, target: int, factors: dict[int, float]) -> Record:
    factor = factors.get(row.get("price_year") or target, 1.0)
    amounts = {name: row[name] * factor for name in MONEY if row.get(name) is not None}
    return row | amounts | {"price_year": target}
