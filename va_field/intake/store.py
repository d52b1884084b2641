"""Stores submissions from files, servers and tablets, so that each is one death by any route."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from django.db import transaction

from core.access import require
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import Area, Source, User
from core.roles import Permission
from va_field.intake.aliases import identify, is_universal, remember, replaced_among
from va_field.intake.arrivals import Arrival, Imported, Intake, from_who, media_in, reject
from va_field.intake.copies import learn_from_repeats, meet_stored_copies
from va_field.intake.directory import Directory
from va_field.intake.who_forms import Origin
from va_field.intake.who_records import flatten, with_submission_date
from va_field.models import Death, Interview, RefusedInterview, Unmatched
from va_field.reports.actions import store_reports
from va_field.reports.refused_interviews import drop_refusals, store_refusals
from va_field.reports.versions import has_held
from va_field.reports.withdrawals import note_withdrawal

BATCH = 1000
Waiting = Unmatched.interviews.through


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
                    ready.append((arrival, *self._submission(arrival, known)))
                elif known:
                    self._note_withdrawal(known.death)
                else:
                    refusals += self._refusal(arrival, earlier)
            except Refusal as refusal:
                reject(arrival, refusal)
        done = store_reports(
            actor=self.actor, source=self.source, submissions=[each for _, each, _ in ready]
        )
        waiting = []
        for (arrival, _, unknown), each in zip(ready, done, strict=True):
            result = arrival.result
            result.outcome, result.report = each.outcome, each.report
            result.interview = each.report.interview
            if unknown and each.outcome != "unchanged" and each.report.is_current:
                waiting.append(Waiting(unmatched_id=unknown.pk, interview_id=result.interview.pk))
        edited = [
            each.report.interview_id
            for each in done
            if each.outcome == "updated" and each.report.is_current
        ]
        Waiting.objects.filter(interview__in=edited).delete()
        Waiting.objects.bulk_create(waiting)
        store_refusals(actor=self.actor, source=self.source, refusals=refusals)
        taken = [arrival for arrival in turn.values() if arrival.result.outcome != "rejected"]
        remember(self.source, taken)
        # These are counted under another id, or as deaths that were stored at the same moment.
        former = [key for arrival in taken for key in arrival.former_ids]
        drop_refusals(self.source, [*former, *(refused.keys() & stored.keys())])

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

    def _place(self, arrival: Arrival) -> tuple[Area | None, Unmatched | None]:
        place = self.directory.area(arrival.places)
        area = place if isinstance(place, Area) else None
        if area and not self._covers(area):
            if not self.own:
                raise Refusal(
                    "{area} is outside your areas. Ask its supervisor.",
                    code="imported_area_outside_areas",
                    field="area",
                    area=area,
                )
            # An interviewer cannot correct a sent form, so it stays in their own area.
            area = None
        return area, place if isinstance(place, Unmatched) else None

    def _refusal(
        self, arrival: Arrival, earlier: RefusedInterview | None
    ) -> list[RefusedInterview]:
        """What there is to store: nothing, if it only repeats the earlier one."""
        area, unknown = self._place(arrival)
        was = earlier or RefusedInterview()
        now = RefusedInterview(
            source=self.source,
            external_id=arrival.result.id,
            area=area or was.area or self.home,
            year=arrival.refusal_year or was.year,
            unmatched=unknown if arrival.places else was.unmatched,
        )
        same = (now.area, now.year, now.unmatched) == (was.area, was.year, was.unmatched)
        return [] if earlier and same else [now]

    def _submission(
        self, arrival: Arrival, known: Interview | None
    ) -> tuple[Imported, Unmatched | None]:
        area, unknown = self._place(arrival)
        submission = Imported(
            id=arrival.result.id,
            area=area or (known and known.death.area) or self.home,
            interviewer=self.interviewer
            or self.directory.interviewer(arrival.interviewer, arrival.interviewer_id),
            **arrival.fields,
        )
        submission.check()
        return submission, unknown
