"""What the pages of studies and analyses share: taking files, starting a run and following it."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRefresh

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.roles import Permission
from core.tables import NamedBytes
from costing.engine.problems import Problem, StudyRefusal
from costing.runs.lifecycle import Run

analysts = requires(Permission.RUN_STUDIES)
MAX_UPLOAD_MB = 10


def files_of(uploads: Sequence[UploadedFile]) -> list[NamedBytes]:
    if sum(upload.size or 0 for upload in uploads) > MAX_UPLOAD_MB * 1024 * 1024:
        raise Refusal(
            f"The files may take {MAX_UPLOAD_MB} MB. Import deaths as a source, or use a command.",
            field="files",
        )
    if any((upload.name or "").lower().endswith(".zip") for upload in uploads):
        raise Refusal("Unzip the archive, and upload the files inside it.", field="files")
    return [NamedBytes(upload.name or "", upload.read()) for upload in uploads]


class _ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class TablesField(forms.FileField):
    def __init__(self, **options: Any) -> None:
        widget = _ManyFilesInput(attrs={"accept": ".csv,.tsv,.xlsx"})
        super().__init__(widget=widget, allow_empty_file=True, **options)

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(upload, initial) for upload in data or [None] * self.required]


def posted(request: SignedInRequest) -> tuple[Any, ...]:
    return (request.POST, request.FILES) if request.method == "POST" else ()


def starting_page(
    request: SignedInRequest,
    template: str,
    form: forms.Form,
    start: Callable[[dict[str, Any]], Run],
    **context: object,
) -> HttpResponse:
    """Go to the run that `start` makes of the form's data, or show the form with its problems."""
    problems = []
    if form.is_valid():
        try:
            run = start(dict(form.cleaned_data))
            return redirect(f"costing:{run.noun}", run.pk)
        except StudyRefusal as refusal:
            problems = refusal.located
        except Refusal as refusal:
            problems = [Problem(refusal.message)]
    return render(request, template, {"form": form, "problems": problems, **context})


def progress_of(request: SignedInRequest, run: Run) -> HttpResponse:
    if run.job.finished:
        return HttpResponseClientRefresh()
    return render(request, "costing/runs/progress.html", {"job": run.job, "url": request.path})
