from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from core.access import SignedInRequest, in_scope, requires
from core.ages import parse_age
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import DEFAULT_SOURCE, Area, User
from core.roles import Permission
from core.sexes import SEX_CHOICES
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.models import InterviewState, Report
from va_field.models.deaths import read_months
from va_field.reports.accounts import accounts_of, accounts_to_decide
from va_field.reports.actions import submit_report
from va_field.reports.answers import questionnaire_of, sections_of
from va_field.reports.attachments import serve_attachment
from va_field.reports.contradictions import contradictions_in
from va_field.reports.history import find_version, read_version, timeline_of, versions_for
from va_field.reports.lineage import every_file_of, files_of
from va_field.reports.scope import reports_visible_to
from va_field.reports.submissions import Submission
from va_field.reports.transcripts import transcript_of

READERS = (Permission.SUBMIT_REPORTS, Permission.SUPERVISE_FIELDWORK)


class ReportForm(forms.Form):
    id = forms.CharField(widget=forms.HiddenInput)
    replaces = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    name = forms.CharField(label="Name", required=False, help_text="Physicians do not see it.")
    area = forms.ModelChoiceField(Area.objects.none(), required=False, to_field_name="code")
    sex = forms.ChoiceField(choices=SEX_CHOICES, widget=forms.RadioSelect)
    age = forms.CharField(help_text="54, 60-69, 7 months, 3 days or unknown.")
    date_of_death = forms.DateField(
        required=False,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        help_text="Leave empty if not known.",
    )
    stillbirth = forms.BooleanField(label="The baby was born dead", required=False)
    narrative = forms.CharField(
        label="What happened, in the family's words",
        widget=forms.Textarea({"rows": 12, "dir": "auto"}),
        help_text="How the illness began and went on, the treatment, and earlier illnesses.",
    )
    language = forms.CharField(label="Language of the narrative", required=False)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        area = self.fields["area"]
        assert isinstance(area, forms.ModelChoiceField)
        area.queryset = Area.objects.filter(in_scope(user, Permission.SUBMIT_REPORTS, ""))

    def clean_age(self) -> Any:
        try:
            return parse_age(self.cleaned_data["age"])
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from refusal

    def submission(self) -> Submission:
        return Submission(**self.cleaned_data)


def _initial_from(report: Report) -> dict[str, Any]:
    return {
        "name": report.name,
        "area": report.area and report.area.code,
        "date_of_death": report.date_of_death,
        "stillbirth": report.stillbirth,
        "id": report.interview.death.external_id,
        "replaces": report.version,
        "sex": report.sex,
        "age": report.age.label,
        "narrative": report.narrative,
        "language": report.language,
    }


@requires(*READERS)
def report_list(request: SignedInRequest) -> HttpResponse:
    reports = reports_visible_to(request.user).defer("narrative", "answers").order_by("-pk")
    supervises = request.user.can(Permission.SUPERVISE_FIELDWORK)
    read_months(page := page_of(request, reports))
    context = {
        "page": page,
        "can_submit": request.user.can(Permission.SUBMIT_REPORTS),
        "can_supervise": supervises,
        "accounts_waiting": supervises and accounts_to_decide(request.user).count(),
    }
    return render(request, "va_field/reports/report_list.html", context)


@requires(*READERS)
def report_detail(request: SignedInRequest, uuid: UUID, version: int | None = None) -> HttpResponse:
    current = get_object_or_404(reports_visible_to(request.user), interview__uuid=uuid)
    interview, versions = current.interview, versions_for(request.user, current)
    number = current.version if version is None else version
    reading = read_version(actor=request.user, versions=versions, number=number)
    report = reading.report
    form, transcript, files = questionnaire_of(report), transcript_of(report), files_of(report)
    supervises = request.user.can_in(Permission.SUPERVISE_FIELDWORK, interview.death.area)
    context = {
        "report": report,
        "interview": interview,
        "current": current,
        "changes": reading.changes,
        "history": timeline_of(interview, versions),
        "attachments": files,
        "supervises": supervises,
        "accounts": accounts_of(interview) if supervises and not report.erased else None,
        "removed_files": every_file_of(report).exclude(pk__in=files) if supervises else [],
        "contradictions": contradictions_in(report, transcript),
        "sections": sections_of(report, transcript),
        "timeline": form.timeline(report.answers) if form else [],
        "can_edit": _editable_by(request.user).filter(pk=report.pk).exists(),
        "can_return": supervises
        and report.is_current
        and interview.state == InterviewState.DONE
        and interview.death.counted
        and not report.erased,
        "can_strike": supervises and not interview.is_reinterview,
    }
    return render(request, "va_field/reports/report_detail.html", context)


@requires(*READERS)
def report_media(
    request: SignedInRequest, uuid: UUID, sha256: str, version: int | None = None
) -> HttpResponseBase:
    current = get_object_or_404(reports_visible_to(request.user), interview__uuid=uuid)
    versions = versions_for(request.user, current)
    readable = versions if version is None else [find_version(versions, version)]
    supervises = request.user.can_in(Permission.SUPERVISE_FIELDWORK, current.interview.death.area)
    files = every_file_of if supervises else files_of
    if not any(files(report).filter(sha256=sha256).exists() for report in readable):
        raise Http404
    return serve_attachment(
        request, actor=request.user, interview=current.interview, sha256=sha256, removed=supervises
    )


@requires(Permission.SUBMIT_REPORTS)
def new_report(request: SignedInRequest) -> HttpResponse:
    return _report_form(request, {"id": uuid4(), "replaces": 0})


@requires(Permission.SUBMIT_REPORTS)
def edit_report(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    report = get_object_or_404(_editable_by(request.user), interview__uuid=uuid)
    audit(request.user, "narrative.read", report)
    return _report_form(request, _initial_from(report))


def _editable_by(user: User) -> QuerySet[Report]:
    """Plain reports only: the short form would drop a questionnaire's answers."""
    return reports_visible_to(user).filter(
        interview__interviewer=user,
        interview__is_reinterview=False,
        interview__death__source__name=DEFAULT_SOURCE,
        questionnaire="",
        erased=False,
    )


def _report_form(request: SignedInRequest, initial: dict[str, Any]) -> HttpResponse:
    form = ReportForm(request.POST or None, initial=initial, user=request.user)
    if form.is_valid():
        with refusals_shown_on(form):
            stored = submit_report(actor=request.user, submission=form.submission())
            if stored.report.erased:
                raise Conflict(
                    "This death's details were erased, so it takes no report.",
                    code="report_of_erased_death",
                )
            messages.success(request, "The report is stored.")
            return redirect("va_field:report", stored.report.interview.uuid)
    return render(
        request, "va_field/reports/report_form.html", {"form": form, "edit": initial["replaces"]}
    )
