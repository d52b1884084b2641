"""Stores submissions from files, servers and tablets, so that each is one death by any route."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from django.db import transaction

from core.access import require
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import Area, Source, User
from core.roles import Permission
from va_field.intake.aliases import identify, is_universal, remember, replaced_among
from va_field.intake.arrivals import Arrival, Imported, Intake, from_who, media_in, reject
from va_field.intake.copies import learn_from_repeats, meet_stored_copies
from va_field.intake.directory import Directory, holder, note_handed_over
from va_field.intake.placements import Spot, note_refusals, note_reports, placements_by_id, spot_for
from va_field.intake.who_forms import Origin
from va_field.intake.who_records import flatten, with_submission_date
from va_field.models import Death, Interview, Placement, RefusedInterview, Unmatched
from va_field.reports.actions import store_reports
from va_field.reports.holders import has_held
from va_field.reports.refused_interviews import drop_refusals, store_refusals
from va_field.reports.withdrawals import note_withdrawal

BATCH = 1000


class Ready(NamedTuple):
    arrival: Arrival
    submission: Imported
    spot: Spot
    person: User | Unmatched | None


def store_records(
    *,
    actor: User | None,
    source: Source,
    records: Iterable[Mapping[str, Any]],
    interviewer: User | None = None,
    origin: Origin | None = None,
) -> Intake:
    """Store WHO-form records as Central, Kobo or a tablet sent them. Each has one result."""
    intake = Intake()
    store = Store(actor, source, intake, interviewer)
    flat = (flatten(with_submission_date(record)) for record in records)
    arrivals = (from_who(row, answers, {}, origin) for row, answers in enumerate(flat, 1))
    for batch in batches(arrivals):
        store.add(batch)
        for arrival in batch:
            if arrival.result.interview and not arrival.result.interview.death.erased:
                arrival.result.media = media_in(arrival.fields.get("answers", {}))
            intake.results.append(arrival.result)
    return intake


def batches(arrivals: Iterator[Arrival]) -> Iterator[list[Arrival]]:
    while batch := list(islice(arrivals, BATCH)):
        yield batch


class Store:
    """`interviewer` is whoever is known to have sent the records, whatever name they hold."""

    def __init__(
        self, actor: User | None, source: Source, intake: Intake, interviewer: User | None = None
    ) -> None:
        self.own = actor is not None and actor == interviewer
        self.permission = Permission.SUBMIT_REPORTS if self.own else Permission.SUPERVISE_FIELDWORK
        require(actor, self.permission)
        self.actor, self.source, self.intake, self.interviewer = actor, source, intake, interviewer
        roots = actor.areas_for(self.permission) if actor else []
        self.home = roots[0] if len(roots) == 1 else None
        self.directory = Directory(intake)
        self.other_sources = dict(Source.objects.exclude(pk=source.pk).values_list("pk", "name"))

    @transaction.atomic
    def add(self, batch: Sequence[Arrival]) -> None:
        identify(self.source, batch)
        self.directory.turn_to(batch)
        # Versions of one submission are stored in turn.
        turn: dict[str, Arrival] = {}
        for arrival in batch:
            if arrival.result.id in turn or arrival.former_ids:
                self._store(turn)
                turn = {}
            if arrival.identity.keys:
                turn[arrival.result.id] = arrival
        self._store(turn)
        learn_from_repeats(batch)
        for arrival in batch:
            self.intake.count(arrival.result)
        deaths = (each.result.report.interview.death for each in batch if each.result.report)
        self.intake.no_area += len({death.pk for death in deaths if death.area_id is None})
        outcomes = [arrival.result.outcome for arrival in batch]
        if counts := {o: outcomes.count(o) for o in ("created", "updated") if o in outcomes}:
            audit(self.actor, "reports.imported", self.source, **counts)

    def _store(self, turn: dict[str, Arrival]) -> None:
        meet_stored_copies(self.source, list(turn.values()), self.intake)
        firsts = Interview.objects.filter(
            is_reinterview=False, death__source=self.source, death__external_id__in=turn
        )
        stored = {i.death.external_id: i for i in firsts.select_related("death__area")}
        refused = self._refused(turn)
        versions = [turn[key].identity.version for key in turn if key in stored or key in refused]
        outdated = replaced_among(self.source, versions)
        erased_elsewhere = self._meet_other_sources([key for key in turn if key not in stored])
        placed = placements_by_id(self.source, [*stored, *refused])
        ready, refusals = [], []
        for key, arrival in turn.items():
            known, earlier = stored.get(key), refused.get(key)
            try:
                self._check_edit(known, [refused.get(id_) for id_ in (key, *arrival.former_ids)])
                if (known or earlier) and arrival.identity.version in outdated:
                    # Where a refusal is the family's later word, its answers are not stored.
                    arrival.result.outcome = "unchanged" if known else "no_consent"
                    arrival.result.interview = known
                elif arrival.fields and key in erased_elsewhere:
                    raise Refusal(
                        "Another source holds this death, with its details erased.",
                        code="erased_in_other_source",
                    )
                elif arrival.fields:
                    ready.append(self._ready(arrival, known, placed.get(key) if known else None))
                elif known:
                    self._note_withdrawal(known.death)
                else:
                    refusals += self._refusal(arrival, earlier, placed.get(key))
            except Refusal as refusal:
                reject(arrival, refusal)
        self._store_reports(ready)
        store_refusals(actor=self.actor, source=self.source, refusals=[r for r, _ in refusals])
        note_refusals(refusals)
        taken = [arrival for arrival in turn.values() if arrival.result.outcome != "rejected"]
        remember(self.source, taken)
        # These are counted under another id, or as deaths that were stored at the same moment.
        former = [key for arrival in taken for key in arrival.former_ids]
        drop_refusals(self.source, [*former, *(refused.keys() & stored.keys())])

    def _store_reports(self, ready: list[Ready]) -> None:
        done = store_reports(
            actor=self.actor, source=self.source, submissions=[each.submission for each in ready]
        )
        new = []
        for each, stored in zip(ready, done, strict=True):
            result = each.arrival.result
            result.outcome, result.report = stored.outcome, stored.report
            result.interview = stored.report.interview
            if stored.outcome != "unchanged" and stored.report.is_current:
                new.append((stored.report, each))
        note_reports((report, each.spot) for report, each in new)
        note_handed_over((report, each.person) for report, each in new)

    def _refused(self, turn: dict[str, Arrival]) -> dict[str, RefusedInterview]:
        ids = [*turn, *(key for arrival in turn.values() for key in arrival.former_ids)]
        found = self.source.refused_interviews.filter(external_id__in=ids)
        return {each.external_id: each for each in found.select_related("area", "unmatched")}

    def _note_withdrawal(self, death: Death) -> None:
        if not death.erased:
            note_withdrawal(actor=self.actor, death=death)
            self.intake.notes.append(
                f"Consent for {quoted(death.external_id, 60)} was withdrawn after its report was "
                "stored. A supervisor can erase its details under Field work."
            )

    def _meet_other_sources(self, new_ids: list[str]) -> set[str]:
        """Count the submissions that other sources hold, and return those erased there."""
        uuids = list(filter(is_universal, new_ids)) if self.other_sources else []
        held = Death.objects.filter(source__in=self.other_sources, external_id__in=uuids)
        found = list(held.values_list("source_id", "external_id", "erased_at"))
        self.intake.in_other_sources.update(self.other_sources[pk] for pk, _, _ in found)
        return {key for _, key, erased_at in found if erased_at}

    def _check_edit(
        self, known: Interview | None, refused: Sequence[RefusedInterview | None]
    ) -> None:
        if self.own and self.actor and known and not has_held(known, self.actor):
            raise Refusal(
                "This id belongs to someone else's report. Ask your supervisor.",
                code="imported_id_of_other_interviewer",
            )
        areas = [each.area for each in (known and known.death, *refused) if each and each.area]
        if not self.own and not all(map(self._covers, areas)):
            raise Refusal(
                "This id belongs to a death outside your areas. Ask its supervisor.",
                code="imported_id_outside_areas",
            )

    def _covers(self, area: Area) -> bool:
        return self.actor is None or self.actor.can_in(self.permission, area)

    def _spot(self, arrival: Arrival, now: Area | None, earlier: Placement | None) -> Spot:
        spot = spot_for(self.directory.area(arrival.places), now or self.home, earlier)
        if spot.as_before or spot.waits_for or spot.area is None or self._covers(spot.area):
            return spot
        if not self.own:
            raise Refusal(
                "{area} is outside your areas. Ask its supervisor.",
                code="imported_area_outside_areas",
                field="area",
                area=spot.area,
            )
        # An interviewer cannot correct a sent form, so it stays in their own area.
        return Spot(now or self.home, as_before=earlier is not None)

    def _refusal(
        self, arrival: Arrival, earlier: RefusedInterview | None, placed: Placement | None
    ) -> list[tuple[RefusedInterview, Spot]]:
        """What there is to store: nothing, if it only repeats the earlier one."""
        was = earlier or RefusedInterview()
        spot = self._spot(arrival, was.area, placed)
        now = RefusedInterview(
            source=self.source,
            external_id=arrival.result.id,
            area=spot.area,
            year=arrival.refusal_year or was.year,
            unmatched=spot.waits_for if arrival.places else was.unmatched,
        )
        self.intake.refusals_with_no_area += now.area is None
        same = (now.area, now.year, now.unmatched) == (was.area, was.year, was.unmatched)
        renamed = placed and not spot.as_before and spot.name != placed.name
        return [] if earlier and same and not renamed else [(now, spot)]

    def _ready(self, arrival: Arrival, known: Interview | None, placed: Placement | None) -> Ready:
        spot = self._spot(arrival, known.death.area if known else None, placed)
        person = self.interviewer or self.directory.interviewer(
            arrival.interviewer, arrival.interviewer_id
        )
        submission = Imported(
            id=arrival.result.id, area=spot.area, interviewer=holder(person), **arrival.fields
        )
        submission.check()
        return Ready(arrival, submission, spot, person)
