"""Correcting a death's registration, and reopening a refusal.

An edit changes only what was registered. Where the report says otherwise, the report stands.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils.text import capfirst

from core.access import require_in
from core.ages import Age
from core.audit import audit
from core.errors import Conflict
from core.models import User
from core.sexes import UNKNOWN_SEX
from va_field.models import Death, Deceased, Interview, InterviewState, Placement, Unmatched
from va_field.models.deaths import is_no_lead
from va_field.reports.holders import hand_over
from va_field.reports.scope import SUPERVISE
from va_field.reports.submissions import Particulars
from va_field.reports.versions import columns, settle_facts
from va_field.signals import deaths_moved
from va_field.supervision.assignment import assign_interview, check_consent, check_covers
from va_field.supervision.registration import check_can_be_found, supervised_area

FACTS = ("name", "address", "sex", "age", "date_of_death", "area")


@dataclass(frozen=True)
class Edited:
    interview: Interview
    changed: list[str]
    kept_from_report: list[str]


@transaction.atomic
def edit_death(*, actor: User, interview: Interview, changes: Mapping[str, Any]) -> Edited:
    """`interview` is the first. `changes` has any of `FACTS`, and `interviewer`."""
    interview = _as_it_stands(actor, interview)
    death, area_before = interview.death, interview.death.area_id
    facts = {name: changes[name] for name in differences(death, changes)}
    if "area" in facts:
        facts["area"] = supervised_area(actor, facts["area"])
    if interview.state == InterviewState.REFUSED and (facts.get("name") or facts.get("address")):
        raise Conflict(
            "This family refused, so its name and address are not kept. If it now agrees, reopen "
            "the refusal.",
            code="details_of_refusal",
        )
    # What is overruled is not stored, or it would take effect unseen when a match is undone.
    decided = decided_facts(interview)
    taken = {name: fact for name, fact in facts.items() if name not in decided}
    if taken and _register(interview, taken):
        audit(actor, "death.edited", death, facts=list(taken))
    if death.area_id != area_before:
        deaths_moved.send(Death, deaths=Death.objects.filter(pk=death.pk).values("pk"))
    overruled = differences(death, facts)
    changed = [name for name in facts if name not in overruled]
    if interview.state == InterviewState.TO_DO and {"name", "address"} & facts.keys():
        check_can_be_found(death)
    if _settle_holder(actor, interview, changes, moved=death.area_id != area_before):
        changed.append("interviewer")
    return Edited(interview, changed, overruled)


@transaction.atomic
def reopen_refusal(*, actor: User, interview: Interview, changes: Mapping[str, Any]) -> Interview:
    """The family now agrees. The refusal wiped the name and address, so `changes` needs one."""
    interview = _as_it_stands(actor, interview)
    check_refused(interview)
    check_consent([interview])
    interview.state = InterviewState.TO_DO
    interview.save(update_fields=["state"])
    hand_over([interview], None)
    audit(actor, "refusal.reopened", interview)
    interview = edit_death(actor=actor, interview=interview, changes=changes).interview
    check_can_be_found(interview.death)
    return interview


def check_refused(interview: Interview) -> None:
    if interview.state != InterviewState.REFUSED:
        raise Conflict(
            "This interview does not stand refused. Reload the list to see where it is.",
            code="interview_not_refused",
        )


def differences(death: Death, facts: Mapping[str, Any]) -> list[str]:
    return [name for name in FACTS if name in facts and facts[name] != getattr(death, name)]


def decided_facts(interview: Interview) -> dict[str, str]:
    """Those of `FACTS` that its report leaves no edit to add to, in words."""
    if not (report := interview.current_report):
        return {}
    death = interview.death
    age_is_told = report.age == death.age and _is_single(report.age)
    decided = {
        "name": not is_no_lead(report.name) and report.name,
        "address": not is_no_lead(report.address) and report.address,
        "sex": report.sex != UNKNOWN_SEX and report.get_sex_display(),
        "age": (report.stillbirth or age_is_told) and capfirst(report.age_text),
        "date_of_death": report.date_of_death and report.date_text,
        "area": (report.area or area_origin(interview)) and (death.area or "No area"),
    }
    return {name: str(text) for name, text in decided.items() if text}


def area_origin(interview: Interview) -> str:
    """How a reported death came by its area, if the report named none that is known."""
    placements = Placement.objects.filter(death=interview.death, area=F("death__area"))
    if placed := placements.select_related("name", "placed_by").first():
        if placed.placed_by or not placed.name:
            return f"{placed.placed_by or 'A supervisor'} placed it in this area."
        return f"The report gives “{placed.name.name}”, which is matched to this area."
    if waiting := Unmatched.objects.filter(interviews=interview).first():
        return f"The report gives “{waiting.name}”, which waits for a match."
    return ""


def _is_single(age: Age) -> bool:
    """One age as a family gives it, such as 3 days, 7 months or 54 years, and not a band."""
    unit = 366 if age.start >= 365 else 31 if age.start >= 28 else 1
    return age.end - age.start <= unit


def _as_it_stands(actor: User, interview: Interview) -> Interview:
    locked = Interview.objects.select_for_update().select_related("death")
    interview = locked.get(pk=interview.pk, is_reinterview=False)
    require_in(actor, SUPERVISE, interview.death.area)
    if interview.death.erased:
        raise Conflict(
            "This death's details are erased, so it can be neither edited nor visited again.",
            code="edit_of_erased",
        )
    if not interview.death.counted:
        raise Conflict(
            "This record is a duplicate or is struck out. Undo that first, or use the record "
            "that is counted.",
            code="edit_of_uncounted",
        )
    return interview


def _register(interview: Interview, facts: dict[str, Any]) -> bool:
    """Returns whether the registration changed."""
    death, report = interview.death, interview.current_report
    # With no report, the death's own columns hold all that is known, whatever route it came by.
    before = _particulars(Death(**columns(death.registered)) if report else death)
    after = replace(before, **facts)
    if "date_of_death" in facts and before.date_of_death:
        after = replace(after, year=None)
    if "age" in facts and after.age.start > 0:
        after = replace(after, stillbirth=False)
    after.check()
    if after == before:
        return False
    death.registered = after.facts()
    death.corrected = sorted({*(death.corrected or ()), *facts})
    death.save(update_fields=["registered", "corrected"])
    if "area" in facts:
        # Saving the area ends any placement, so it is saved only when it is the fact edited.
        death.area = facts["area"]
        death.save(update_fields=["area"])
    settle_facts(death, _particulars(report).facts() if report else {})
    return True


def _particulars(record: Deceased) -> Particulars:
    north, east = record.latitude, record.longitude
    return Particulars(
        id="stored",
        gps=None if north is None or east is None else (north, east),
        **{name: getattr(record, name) for name in (*FACTS, "year", "stillbirth")},
    )


def _settle_holder(
    actor: User, interview: Interview, changes: Mapping[str, Any], *, moved: bool
) -> bool:
    """Returns whether it changed hands."""
    holder = changes.get("interviewer", interview.interviewer)
    to_do = interview.state == InterviewState.TO_DO
    if holder == interview.interviewer or not (holder or to_do):
        if holder and to_do and moved:
            check_covers(holder, interview.death.area)
        return False
    if holder:
        assign_interview(actor=actor, interview=interview, interviewer=holder)
    else:
        hand_over([interview], None)
        audit(actor, "interview.unassigned", interview)
    return True
