"""The pages of an upload. Each kind gives its forms, and a template that extends one of these."""

from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256
from typing import Any
from uuid import UUID

from django import forms
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from core.access import SignedInRequest
from core.errors import Refusal
from core.tables import Column, NamedBytes, Table
from core.uploads.limits import FIRST_ROWS, UNSTORED_HELP, read_unstored, rejections
from core.uploads.workflow import Report, U, Uploading
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of


class FileForm(forms.Form):
    file = forms.FileField(help_text=UNSTORED_HELP)


def list_page(
    request: SignedInRequest, uploading: Uploading[U], form_class: type[forms.Form], template: str
) -> HttpResponse:
    """Start an upload, and list one's own. The app names its two routes `uploads` and `upload`."""
    initial = {name: request.GET.get(name) for name in uploading.own_fields}
    form = form_class(request.POST or None, request.FILES or None, initial=initial)
    route = f"{uploading.model._meta.app_label}:upload"
    if form.is_valid():
        options = dict(form.cleaned_data)
        with refusals_shown_on(form):
            started = uploading.start(actor=request.user, file=options.pop("file"), options=options)
            return redirect(route, started.pk)
    page = page_of(request, uploading.of(request.user).defer("report"), size=20)
    return render(request, template, {"form": form, "page": page, "route": route})


def upload_page(
    request: SignedInRequest,
    uploading: Uploading[U],
    pk: UUID,
    options_form: Callable[[Any, U], forms.Form],
    template: str,
) -> HttpResponse:
    """Show an upload's preview or outcome, and confirm, revise or discard it."""
    actor, action = request.user, request.POST.get("action")
    upload = get_object_or_404(uploading.of(actor), pk=pk)
    form = options_form(request.POST if action == "revise" else None, upload)
    problem = ""
    try:
        if action == "discard":
            uploading.discard(actor=actor, upload=upload)
            return redirect(f"{uploading.model._meta.app_label}:uploads")
        if action == "confirm":
            uploading.confirm(actor=actor, upload=upload)
            return redirect(request.path)
        if form.is_valid():
            uploading.revise(actor=actor, upload=upload, options=form.cleaned_data)
            return redirect(request.path)
    except Refusal as refusal:
        problem = refusal.message
    context = {"upload": upload, "report": _shown(upload.report), "form": form, "problem": problem}
    return render(request, template, context)


def preview_page(
    request: SignedInRequest,
    template: str,
    columns: Sequence[Column],
    run: Callable[[NamedBytes], tuple[Table, Mapping[str, int]]],
) -> HttpResponse:
    """Preview and import a file that must never be stored, such as a list of staff.

    The browser keeps the file, and sends it again with the preview's digest to confirm it.
    """
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        with refusals_shown_on(form), transaction.atomic():
            file = read_unstored(form.cleaned_data["file"])
            digest = sha256(file.data).hexdigest()
            confirmed = request.POST.get("confirm") == digest
            table, counts = run(file)
            transaction.set_rollback(not confirmed)
            first = [] if confirmed else table.rows[:FIRST_ROWS]
            report = table_report(table) | {
                "columns": [column.name.replace("_", " ") for column in columns],
                "first_rows": [[row[column.name] for column in columns] for row in first],
            }
            context |= {"report": report, "counts": counts, "digest": digest, "imported": confirmed}
    return render(request, template, context)


def table_report(table: Table) -> Report:
    """What `findings.html` needs to show a table's notes and rejected rows."""
    return _shown({"name": table.name, "notes": table.notes, **rejections(table.rejected)})


def _shown(report: Report) -> Report:
    return report | {"unlisted": report.get("rejected", 0) - len(report.get("rejected_rows", ()))}
