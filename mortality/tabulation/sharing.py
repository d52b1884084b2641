"""Prorating and redistribution. Deaths move between rows, and none is made or lost."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.ages import STANDARD_BANDS
from core.errors import Refusal, listed
from core.sexes import UNKNOWN_SEX
from mortality.statistics.influence import Influence, matrix
from mortality.statistics.intervals import Figures
from mortality.tabulation.banding import band_label
from mortality.tabulation.caveats.wording import deaths_text
from mortality.tabulation.deaths import DETAILS, ILL_DEFINED_CAUSE, NATURAL, NOT_CODED, Deaths
from mortality.tabulation.person_years import join_ages
from mortality.tabulation.settings import TableSettings

MAX_SHARED_CELLS = 5_000_000
# Past these shares of all deaths, a figure rests more on the sharing than its interval can tell.
MUCH_SHARED, MUCH_BORROWED = 1 / 3, 0.02


class Rule(NamedTuple):
    """Deaths take `columns` from models `alike` in all ways, or failing any, in fewer ways."""

    whose: str
    among: str
    columns: list[str]
    alike: list[str]


_LIKE_PEOPLE = ["sex", "age", "year"]
RULES = {
    "sex": Rule("of unknown sex", "deaths of the same cause, age and year", ["sex"],
                ["cause", "age", "year"]),
    "age": Rule("of unknown age", "deaths of the same sex, cause and year", ["age"],
                ["sex", "cause", "year"]),
    "cause": Rule("not yet coded", "coded deaths of the same sex, age and year",
                  ["cause", "nature"], _LIKE_PEOPLE),
    "ill-defined": Rule("from ill-defined causes", "deaths from other causes, except injuries, of "
                        "the same sex, age and year", ["cause", "nature"], _LIKE_PEOPLE),
}  # fmt: skip


def share_out(
    deaths: Deaths, settings: TableSettings, *, as_observed: bool = False
) -> tuple[Deaths, list[str], list[str]]:
    """The deaths after the options asked for, with notes and with the methods used.

    Their intervals will allow for the sharing, unless they are taken `as_observed`.
    """
    asked = {*settings.prorate, *["ill-defined"] * settings.redistribute}
    notes, methods = [], []
    for name in filter(asked.__contains__, RULES):
        rule, moved = RULES[name], _amount(deaths, _roles(name, deaths)[0])
        if moved and not _roles(name, deaths)[1].any():
            notes.append(f"There is nothing by which to share {deaths_text(moved)} {rule.whose}.")
            moved = 0
        elif moved:
            notes += _doubts(deaths, name, settings)
            deaths = _shared(deaths if deaths.influence else merged(deaths), name)
            if settings.needs_causes or "cause" not in rule.columns:
                kept = 1 - moved / deaths.cells["deaths"].sum()
                deaths = replace(deaths, observed=deaths.observed * kept)
        if name == "age":
            deaths = deaths.listed()
        verb = "Redistribution" if name == "ill-defined" else "Prorating"
        methods.append(
            f"{verb} shared out {deaths_text(moved)} {rule.whose}, in proportion to the "
            f"{rule.among}, or to the nearest wider group that has any."
        )
    if methods and as_observed:
        methods.append("Intervals treat shared-out deaths as observed, and so are too narrow.")
        return replace(deaths, influence=None, observed=1), notes, methods
    if methods:
        methods.append(
            "Intervals allow for the sampling error of the shares, but not for shared-out deaths "
            "being unlike those that they follow."
        )
    return deaths, notes, methods


def merged(deaths: Deaths) -> Deaths:
    """With like cells added up. Those that result are what was recorded, if nothing moved yet."""
    cells, into = _merged(deaths.cells)
    if deaths.influence is None:
        recorded = (cells[name].to_numpy() for name in ("deaths", "cluster"))
        return replace(deaths, cells=cells, influence=Influence.of_recorded(*recorded))
    sums = matrix(np.ones(len(into)), into, np.arange(len(into)), (len(cells), len(into)))
    return replace(deaths, cells=cells, influence=deaths.influence.summed(sums))


def _doubts(deaths: Deaths, name: str, settings: TableSettings) -> Iterator[str]:
    rule, cells, (unknown, models) = RULES[name], deaths.cells, _roles(name, deaths)
    if "cause" in rule.columns and not settings.needs_causes:
        return
    everyone = cells["deaths"].sum()
    if (moved := _amount(deaths, unknown)) > MUCH_SHARED * everyone:
        yield (
            f"Much was shared out: {deaths_text(moved)} {rule.whose}, or {moved / everyone:.0%} of "
            "all. The figures and their intervals hold only if those are like the other deaths."
        )
    if "cause" not in rule.columns:
        return
    kind = cells.groupby(["sex", "age"]).ngroup().to_numpy()
    borrowing = unknown & ~np.isin(kind, kind[models])
    if (borrowed := _amount(deaths, borrowing)) > MUCH_BORROWED * everyone:
        own = [deaths.ages[at] for at in set(cells["age"][borrowing])]
        ages = join_ages(band for band in STANDARD_BANDS if any(map(band.overlaps, own)))
        yield (
            f"For {deaths_text(borrowed)} {rule.whose}, at ages {listed(map(band_label, ages))}, "
            "no death of the same sex and age has a usable cause. They were given the causes of "
            "other ages, so the figures by cause may be far out. Have some of them coded."
        )


def _amount(deaths: Deaths, which: Figures) -> float:
    return float(deaths.cells["deaths"].to_numpy()[which].sum())


def _roles(name: str, deaths: Deaths) -> tuple[Figures, Figures]:
    """Which cells are to be shared out, and which show how."""
    cells = deaths.cells
    unknown = {
        "sex": cells["sex"] == UNKNOWN_SEX,
        "age": cells["age"].isin([at for at, age in enumerate(deaths.ages) if not age.known]),
        "cause": cells["nature"] == NOT_CODED,
        "ill-defined": cells["nature"] == ILL_DEFINED_CAUSE,
    }[name]
    models = cells["nature"] == NATURAL if name == "ill-defined" else ~unknown
    return unknown.to_numpy(), (models & (cells["weight"] > 0)).to_numpy()


def _shared(deaths: Deaths, name: str) -> Deaths:
    assert deaths.influence
    cells, rule, (unknown, usable) = deaths.cells, RULES[name], _roles(name, deaths)
    details = [DETAILS[each] for each in rule.columns if DETAILS.get(each) in cells]
    rule = rule._replace(columns=[*rule.columns, *details])
    moving, into = _merged(cells[unknown].drop(columns=rule.columns))
    parts, shares, models = _parts(moving, cells.assign(cell=range(len(cells)))[usable], rule)

    kept = np.flatnonzero(~unknown)
    whole, share, source, share_at = parts[["deaths", "share", "source", "share_at"]].to_numpy().T
    weight, behind, model = models[["weight", "share_at", "cell"]].to_numpy().T
    size, new = len(kept) + len(parts), len(kept) + np.arange(len(parts))
    sources = matrix(np.ones(len(into)), into, np.flatnonzero(unknown), (len(moving), len(cells)))
    influence = deaths.influence.shared(
        held=matrix(np.ones(len(kept)), np.arange(len(kept)), kept, (size, len(cells)))
        + matrix(share, new, source, (size, len(moving))) @ sources,
        moved=matrix(whole, new, share_at, (size, len(shares))),
        models=matrix(weight, behind, model, (len(shares), len(cells))),
        group=shares["group"].to_numpy(),
        amounts=shares["amount"].to_numpy(),
    )
    together = pd.concat([cells[~unknown], parts.assign(deaths=whole * share)[cells.columns]])
    return merged(replace(deaths, cells=together, influence=influence))


def _parts(
    moving: pd.DataFrame, models: pd.DataFrame, rule: Rule
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Each moving cell beside each of its shares; those shares; and the models behind them."""
    moving = moving.assign(anyone=0, source=range(len(moving)))
    models = models.assign(amount=models["deaths"] * models["weight"], anyone=0)
    found, shares_so_far, groups_so_far = [], 0, 0
    for ways in range(len(rule.alike), -1, -1):
        keys = ["anyone", *rule.alike[:ways]]
        needed = models.merge(moving[keys].drop_duplicates())
        alike = needed.groupby([*keys, *rule.columns], as_index=False)
        shares = alike[["amount"]].sum()
        groups = shares.groupby(keys)
        sizes = moving[keys].merge(groups.size().reset_index(name="size"), how="left")["size"]
        if sizes.sum() > MAX_SHARED_CELLS:
            raise Refusal(
                "Sharing out the deaths {whose} would make over {most:,} cells. Choose one year, a "
                "higher level of area or a shorter cause list.",
                code="too_many_shared_cells",
                whose=rule.whose,
                most=MAX_SHARED_CELLS,
            )
        shares = shares.assign(
            share=shares["amount"] / groups["amount"].transform("sum"),
            share_at=shares_so_far + np.arange(len(shares)),
            group=groups_so_far + groups.ngroup(),
        )
        needed = needed.assign(share_at=shares_so_far + alike.ngroup())
        found.append((moving.merge(shares), shares, needed))
        shares_so_far, groups_so_far = shares_so_far + len(shares), groups_so_far + groups.ngroups
        if (moving := moving[sizes.isna().to_numpy()]).empty:
            break
    parts, shares, needed = (pd.concat(list(frames)) for frames in zip(*found, strict=True))
    return parts, shares, needed


def _merged(cells: pd.DataFrame) -> tuple[pd.DataFrame, Figures]:
    """The sums of like cells, and the position of each cell's sum."""
    alike = cells.groupby([name for name in cells.columns if name != "deaths"], as_index=False)
    return alike[["deaths"]].sum(), alike.ngroup().to_numpy()
