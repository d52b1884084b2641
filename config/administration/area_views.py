from django.contrib import messages
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from config.administration.forms import AreaForm
from core.access import SignedInRequest, in_scope, requires
from core.accounts.people import MANAGE
from core.areas import imports
from core.areas.tree import create_area, update_area
from core.models import Area, User
from core.uploads.pages import preview_page
from core.web.downloads import csv_download
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of

SUGGESTIONS = 20


def _areas_of(actor: User) -> QuerySet[Area]:
    return Area.objects.filter(in_scope(actor, MANAGE, "")).select_related("parent")


def _matching(actor: User, text: str) -> QuerySet[Area]:
    text = text[:200]
    return _areas_of(actor).filter(Q(name__icontains=text) | Q(code__istartswith=text))


@requires(MANAGE)
def areas(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    """One level of the tree, or what a search finds, beside a form for the area shown."""
    actor = request.user
    mine = _areas_of(actor)
    area = get_object_or_404(mine, pk=pk) if pk is not None else None
    form = None
    if area and actor.can_in(MANAGE, area.parent):
        form = AreaForm(actor, request.POST or None, area=area)
        if form.is_valid():
            with refusals_shown_on(form):
                update_area(actor=actor, area=area, **form.cleaned_data)
                messages.success(request, f"{area} is saved.")
                return redirect("administration:area", area.pk)
    if query := request.GET.get("q", "").strip():
        shown = _matching(actor, query)
    elif area or actor.can_in(MANAGE, None):
        shown = mine.filter(parent=area)
    else:
        shown = mine.filter(pk__in=[root.pk for root in actor.areas_for(MANAGE) if root])
    children = Area.objects.filter(parent=OuterRef("pk")).order_by().values("parent")
    shown = shown.annotate(inside=Subquery(children.annotate(n=Count("pk")).values("n")))
    above = area.path.strip("/").split("/")[:-1] if area else []
    context = {
        "area": area,
        "form": form,
        "above": mine.filter(pk__in=above).order_by("path"),
        "page": page_of(request, shown),
        "query": query,
    }
    return render(request, "config/administration/areas.html", context)


@requires(MANAGE)
def add_area(request: SignedInRequest) -> HttpResponse:
    initial = {"parent": request.GET.get("parent", "")}
    form = AreaForm(request.user, request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            area = create_area(actor=request.user, **form.cleaned_data)
            messages.success(request, f"{area} is added.")
            return (
                redirect("administration:area", area.parent_id)
                if area.parent
                else redirect("administration:areas")
            )
    return render(request, "config/administration/add_area.html", {"form": form})


@requires(MANAGE)
def suggestions(request: SignedInRequest) -> HttpResponse:
    text = (request.GET.get("area") or request.GET.get("parent", "")).strip()
    found = _matching(request.user, text)[:SUGGESTIONS]
    return render(request, "config/administration/area_options.html", {"areas": found})


@requires(MANAGE)
def import_areas(request: SignedInRequest) -> HttpResponse:
    return preview_page(
        request,
        "config/administration/import_areas.html",
        imports.COLUMNS,
        lambda file: imports.import_areas(actor=request.user, file=file),
    )


@requires(MANAGE)
def download(request: SignedInRequest) -> HttpResponseBase:
    """The present areas in the import's columns, which makes it the template too."""
    rows = _areas_of(request.user).order_by("path")
    return csv_download(
        "areas.csv",
        [column.name for column in imports.COLUMNS],
        rows.values_list("code", "name", "parent__code", "area_type"),
    )
