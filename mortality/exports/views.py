from uuid import UUID

from django.http import Http404, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from core.access import SignedInRequest, require, requires
from core.roles import Permission
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from mortality.exports.actions import download_export, exports_of, find_export, start_export
from mortality.exports.forms import ExportForm
from mortality.exports.orders import ANACOD, DHIS2, RECORDS, TABLE, Order
from mortality.models import Export

PURPOSES = {
    TABLE: "Deaths, fractions and rates, as a workbook with its methods, CSV or JSON.",
    ANACOD: "Deaths and population for WHO's check of mortality data.",
    DHIS2: "Deaths as counted, without weights, under your own data elements and org units.",
    RECORDS: "One row a death, with cause and tobacco use. No names, narratives or dates.",
}


@requires(Permission.VIEW_TABLES)
@require_safe
def exports(request: SignedInRequest) -> HttpResponseBase:
    kinds = [
        (kind, title, PURPOSES[kind])
        for kind, title in Export.Kind.choices
        if kind != RECORDS or request.user.can(Permission.EXPORT_RECORDS)
    ]
    context = {
        "kinds": kinds,
        "may_export_records": request.user.can(Permission.EXPORT_RECORDS),
        "page": page_of(request, exports_of(request.user)),
    }
    return render(request, "mortality/exports/list.html", context)


@requires(Permission.VIEW_TABLES)
@require_http_methods(["GET", "HEAD", "POST"])
def new_export(request: SignedInRequest, kind: str) -> HttpResponseBase:
    if kind not in PURPOSES:
        raise Http404("There is no such kind of export.")
    if kind == RECORDS:
        require(request.user, Permission.EXPORT_RECORDS)
    form = ExportForm(request.POST or None, request.FILES or None, kind=kind, actor=request.user)
    if form.is_valid():
        with refusals_shown_on(form):
            export = start_export(actor=request.user, order=form.order())
            return redirect("mortality:export", export.pk)
    context = {"form": form, "title": Export.Kind(kind).label, "purpose": PURPOSES[kind]}
    return render(
        request, "mortality/exports/new.html", context, status=400 if form.errors else 200
    )


@requires(Permission.VIEW_TABLES)
@require_safe
def export_page(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    export = find_export(request.user, pk)
    context = {"export": export, "filename": Order.from_json(export.order).filename}
    return render(request, "mortality/exports/export.html", context)


@requires(Permission.VIEW_TABLES)
@require_safe
def export_file(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    return download_export(actor=request.user, pk=pk)
