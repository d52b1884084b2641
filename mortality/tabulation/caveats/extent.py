"""The areas and months that a table's deaths cover, as recorded or as their dates show."""

from calendar import month_name
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby

from core.errors import listed
from mortality.tabulation.area_tree import AreaId
from mortality.tabulation.caveats.silences import Calendar, Silence
from mortality.tabulation.caveats.wording import deaths_text
from mortality.tabulation.inputs import Months, Placed, TableInputs, Tally, widest
from mortality.tabulation.person_years import Surveillance, span_text

# A reader must be able to act on each area, so these lists are cut far later than others.
MAX_NAMED = 40
_RECORD = "with `causeway import_surveillance` or under Uploads"
_CLUSTERS = -1


class Extent:
    """`areas` are those that the table holds, and so the only ones that its notes may name."""

    def __init__(self, inputs: TableInputs, area_type: str | None, years: Sequence[int]) -> None:
        self.inputs, self.tree, self.years = inputs, inputs.tree, years
        self.area_type, tree = area_type, inputs.tree
        self.surveillance = Surveillance(inputs.periods, tree)
        self.areas: set[AreaId] = {*tree.within(inputs.area)} if inputs.area else {*tree.places}
        if inputs.limits is not None:
            self.areas &= {at for root in inputs.limits for at in tree.within(root)}
        if area_type:
            self.areas = {at for at in self.areas if tree.type_of(at) == area_type}
        elif inputs.limits is None and not inputs.area:
            self.areas.add(None)

    def of(self, rows: Iterable[Placed]) -> list[Placed]:
        return [row for row in rows if row.area in self.areas]

    @cached_property
    def shortened(self) -> set[AreaId]:
        """The areas that were under surveillance for less than the table's years."""
        recorded = self.surveillance.recorded
        tops = [None] if None in self.areas else widest(filter(None, self.areas), self.tree)
        return {
            area
            for area in {*tops, *(self.areas & recorded.keys())}
            if any(self.surveillance.share(area, year) < 1 for year in self.years)
        }

    @cached_property
    def silences(self) -> list[Silence]:
        return self._calendar.silences(self.years)

    @cached_property
    def silent_clusters(self) -> list[tuple[int, int]]:
        """Clusters of the design that sent nothing in a year, not even a count of 0."""
        inputs = self.inputs
        if not (clusters := self.of(inputs.design)):
            return []
        sent = {(row.year, row.area) for row in inputs.months} or _places_of_cells(inputs)
        sent |= {(row.year, row.area) for row in inputs.refusals}
        sent = {(year, at) for year, area in sent for at in (area, *self.tree.above(area))}
        return [
            (year, cluster.area)
            for cluster in clusters
            for year in self.years
            if sent.isdisjoint([(year, cluster.area), (None, cluster.area)])
            and self.surveillance.share(cluster.area, year)
        ]

    @cached_property
    def silent_areas(self) -> list[tuple[int, int]]:
        """With no design to say who should report, an area's other years must."""
        if self.inputs.design or len(self._calendar.by_year) < 2:
            return []
        people = self._calendar.people
        populated = {area for _, area in people}
        # An area whose population stops too is taken to have left the source.
        return [
            (year, area)
            for year, area in self._calendar.empty_years(self.years)
            if (year, area) in people or area not in populated
        ]

    def notes(self) -> Iterator[str]:
        yield from self._period_notes()
        yield from self._silence_notes()
        if self.silent_clusters:
            yield (
                "No deaths are recorded in these clusters of the sample design: "
                f"{self._places(self.silent_clusters)}. They count as places where nobody died, "
                "so if their reports are missing, rates and totals are too low. Import their "
                "deaths, or take them out of the design and the population and raise the weights "
                "of the others."
            )
        if self.silent_areas:
            yield (
                f"No deaths are recorded in {self._places(self.silent_areas)}, unlike in other "
                "years. If reports are missing, counts and rates are too low. Import them, or "
                f"record the periods of surveillance {_RECORD}."
            )

    def _period_notes(self) -> Iterator[str]:
        if not self.shortened:
            return
        alike = defaultdict(list)
        for area in self.shortened | (self.areas & self.surveillance.recorded.keys()):
            # An area of whole years is named only as the exception to one that holds it.
            if not self.shortened.isdisjoint([area, *self.tree.above(area)]):
                alike[self.surveillance.in_years(area, self.years)].append(area)
        parts = [
            f"{self._names(areas)} {' and '.join(map(span_text, spans)) or 'at no time'}"
            for spans, areas in sorted(alike.items())
        ]
        yield (
            f"This table of {listed(self.years)} follows the recorded periods of surveillance: "
            f"{_all_of(parts, '; ')}. {self._of_the_others()}Counts are of those periods only. "
            "Rates are for a whole year, since person-years follow the periods."
        )
        months = [row for row in self.of(self.inputs.months) if row.year in self.years]
        if outside := [row for row in months if row.outside]:
            yield (
                f"This table of {listed(self.years)} includes "
                f"{deaths_text(sum(row.outside for row in outside))} dated outside the periods of "
                "surveillance, for which there are no person-years, so rates are too high. "
                "Correct the dates or the periods."
            )

    def _of_the_others(self) -> str:
        whole = (
            all(self.surveillance.share(row.area, year) == 1 for year in self.years)
            for row in self.of(self.inputs.months)
        )
        return "Other areas count whole years. " if any(whole) else ""

    def _silence_notes(self) -> Iterator[str]:
        fix = (
            "If collection was not running then, counts are of part of the year and rates are "
            f"too low. Import the missing reports, or record the periods of surveillance {_RECORD}."
        )
        if whole := [each for each in self.silences if each.area is None]:
            when = "; ".join(_months_text(each.months, each.year) for each in whole)
            yield (f"This table of {listed(self.years)} has few or no deaths dated {when}. {fix}")
        alike = defaultdict(list)
        for year, area, months in self.silences:
            if area is not None:
                alike[year, months].append(area)
        if alike:
            parts = [
                f"{self._names(areas)} {_months_text(months, year)}"
                for (year, months), areas in sorted(alike.items())
            ]
            yield (
                f"This table of {listed(self.years)} has few or no deaths from some areas while "
                f"others were reporting: {_all_of(parts, '; ')}. {fix}"
            )

    @cached_property
    def _calendar(self) -> Calendar:
        tree, months = self.tree, self.of(self.inputs.months)
        # A refusal has no date, and so may belong in a month that looks empty.
        months += [
            Months(year, area, [deaths] + [0] * 12)
            for year, area, deaths in self.of(dated_refusals(self.inputs))
        ]
        clusters = {cluster.area for cluster in self.inputs.design}
        units_of: dict[AreaId, Sequence[int]] = {}
        peer_group: dict[int, int] = {}
        for area in {row.area for row in months}:
            line = [at for at in (area, *tree.above(area)) if at]
            peer_group |= {
                at: _CLUSTERS if at in clusters else depth for depth, at in enumerate(line[::-1])
            }
            line = [at for at in line if at in self.areas]
            units_of[area] = line[next((n for n, at in enumerate(line) if at in clusters), 0) :]
        return Calendar(
            months, self.surveillance, units_of=units_of, peer_group=peer_group, people=self._people
        )

    @property
    def _people(self) -> dict[tuple[int, AreaId], float]:
        """Each area's own population, or else the sum of its parts'."""
        own: dict[tuple[int, AreaId], float] = defaultdict(float)
        for cell in self.inputs.population:
            own[cell.year, cell.area] += cell.population
        people = defaultdict(float, own)
        for (year, area), count in own.items():
            for at in self.tree.above(area):
                if (year, at) in own:
                    break
                people[year, at] += count
        return dict(people)

    def _names(self, areas: Iterable[AreaId]) -> str:
        return _all_of(sorted(map(self.tree.name_of, areas)))

    def _places(self, places: Iterable[tuple[int, int]]) -> str:
        years = defaultdict(list)
        for year, area in places:
            years[area].append(year)
        alike = defaultdict(list)
        for area, own in years.items():
            alike[tuple(sorted(own))].append(area)
        parts = [f"{self._names(areas)} ({listed(own)})" for own, areas in sorted(alike.items())]
        return _all_of(parts, "; ")


def dated_refusals(inputs: TableInputs) -> list[Tally]:
    """A refusal's year may be missing, or that of a later visit, and must add none to a table.

    It is then unknown, unless the source has only one.
    """
    if not inputs.refusals:
        return []
    years = {*inputs.source_years, *map(int, inputs.cells["year"].dropna().unique())}
    only = min(years) if len(years) == 1 else None
    return [
        each if each.year in years or not years else each._replace(year=only)
        for each in inputs.refusals
    ]


def _places_of_cells(inputs: TableInputs) -> set[tuple[int | None, AreaId]]:
    places = inputs.cells[["year", "area_id"]].drop_duplicates().fillna(0).to_numpy(int).tolist()
    return {(year or None, area or None) for year, area in places}


def _months_text(months: Sequence[int], year: int) -> str:
    runs = [[m for _, m in run] for _, run in groupby(enumerate(months), lambda at: at[1] - at[0])]
    parts = (
        f"from {month_name[run[0]]} to {month_name[run[-1]]}"
        if run[1:]
        else f"in {month_name[run[0]]}"
        for run in runs
    )
    return f"{' and '.join(parts)} {year}"


def _all_of(items: Sequence[str], separator: str = ", ") -> str:
    more = f" and {len(items) - MAX_NAMED} more" if len(items) > MAX_NAMED else ""
    return separator.join(items[:MAX_NAMED]) + more
