"""The page that previews a file and then imports it.

A preview is the import itself, rolled back. The browser keeps the file and sends it again to
confirm, so a list of staff is never stored on the server.
"""

from collections.abc import Callable
from hashlib import sha256
from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render

from config.administration.forms import FileForm
from core.access import SignedInRequest
from core.tables import Column, NamedBytes, Table
from core.web.forms import refusals_shown_on

Importer = Callable[[NamedBytes], tuple[Table, dict[str, int]]]
ROWS_SHOWN = 10
REJECTIONS_SHOWN = 200


def import_page(
    request: SignedInRequest, template: str, columns: list[Column], run: Importer
) -> HttpResponse:
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        file = form.cleaned_data["file"]
        digest = sha256(file.data).hexdigest()
        confirmed = request.POST.get("confirm") == digest
        with refusals_shown_on(form), transaction.atomic():
            table, counts = run(file)
            transaction.set_rollback(not confirmed)
            names = [column.name for column in columns]
            context |= {
                "table": table,
                "counts": counts,
                "digest": digest,
                "imported": confirmed,
                "columns": names,
                "sample": [[row[name] for name in names] for row in table.rows[:ROWS_SHOWN]],
                "rejected": table.rejected[:REJECTIONS_SHOWN],
                "rejected_count": len(table.rejected),
            }
    return render(request, template, context)
