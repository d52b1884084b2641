from base64 import b64encode
from dataclasses import replace
from functools import partial
from typing import Any

from django.http import Http404, HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify
from django.views.decorators.http import require_safe
from django_htmx.http import push_url

from core.access import SignedInRequest, requires
from core.areas.tree import find_area
from core.charts import CONTENT_TYPES, draw
from core.errors import Refusal, listed
from core.icd10.catalogue import title_of
from core.models import User
from core.roles import Permission
from core.sources import find_source
from core.web.downloads import csv_download, file_download
from core.web.figures import Figures, current_figures
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from mortality.cause_lists.registry import find_cause_list
from mortality.counts.deaths import years_covered
from mortality.tables import formats
from mortality.tables.charts import TOPICS, Figure, cause_label, figure_of, settings_for
from mortality.tables.files import table_download, with_notes
from mortality.tables.forms import TableForm
from mortality.tables.inputs import mortality_table
from mortality.tables.selection import portal_settings
from mortality.tabulation.caveats.wording import number
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import TableSettings

ROWS_A_PAGE = 100


@requires(Permission.VIEW_TABLES)
@require_safe
def table_page(request: SignedInRequest, download: str = "") -> HttpResponseBase:
    form, figures = TableForm(request.GET, actor=request.user), Figures[MortalityTable]()
    if form.is_valid():
        with refusals_shown_on(form):
            compute = partial(mortality_table, actor=request.user, settings=form.table_settings())
            figures = Figures(compute()) if download else current_figures(request, compute)
    table = figures.value
    if table and download:
        return table_download(table, download)
    query = form.query().urlencode(safe=",")
    context = {"form": form, "query": query, "figures": figures}
    if table:
        form.offer_years(sorted(years_covered(find_source(table.settings.source)), reverse=True))
        context |= _shown(request, table)
    # htmx shows only a successful response, and the reader needs to see the form's errors.
    status = 200 if table or figures.waiting or request.htmx else 400
    response = render(request, "mortality/tables/table.html", context, status=status)
    if request.htmx.trigger == "fetch-figures":
        return response
    return push_url(response, f"{request.path}?{query}")


def _shown(request: SignedInRequest, table: MortalityTable) -> dict[str, Any]:
    page = page_of(request, table.rows, ROWS_A_PAGE)
    return {
        "table": table,
        "topics": TOPICS,
        "totals": {name: number(count) for name, count in dict[str, Any](table.totals).items()},
        "caption": formats.caption(table),
        "headings": formats.headings(table),
        "page": page,
        "lines": [formats.shown(row) for row in page],
    }


@requires(Permission.VIEW_TABLES)
@require_safe
def chart_panel(request: SignedInRequest, topic: str) -> HttpResponseBase:
    """The picture travels inside the panel, so that it and its figures come from one table."""
    context: dict[str, Any] = {"topic": topic}
    try:
        figure = _figure(request, topic)
    except Refusal as refusal:
        context |= {"title": TOPICS[topic].title, "reason": refusal.message}
    else:
        text = figure.chart.figure_text
        context |= {
            "figure": figure,
            "image": b64encode(draw(figure.chart)).decode(),
            "points": [
                (category, series, [None if each is None else text(each) for each in point])
                for category, series, point in figure.points()
            ],
        }
        if topic == "causes":
            context["causes"] = {
                row["cause"]: cause_label(row["cause"], row["cause_title"])
                for row in figure.table.rows
            }
    return render(request, "mortality/tables/chart.html", context)


@requires(Permission.VIEW_TABLES)
@require_safe
def chart_download(request: SignedInRequest, topic: str, extension: str) -> HttpResponseBase:
    if extension not in (*CONTENT_TYPES, "csv"):
        raise Http404("A chart comes as svg, png or csv.")
    figure = _figure(request, topic)
    # The panel lists the notes under its picture, but a file must stand alone.
    chart = replace(figure.chart, notes=figure.table.notes)
    name = f"{slugify(f'{chart.title} {figure.table.settings.source}')}.{extension}"
    if extension == "csv":
        header = [TOPICS[topic].dimension, "series", "measure", "value", "lower", "upper"]
        rows = ([at, series, chart.value_label, *point] for at, series, point in figure.points())
        return csv_download(name, *with_notes(header, rows, chart.notes))
    return file_download(name, draw(chart, extension), CONTENT_TYPES[extension])


def _figure(request: SignedInRequest, name: str) -> Figure:
    if name not in TOPICS:
        raise Http404(f"The charts are {listed(TOPICS)}.")
    settings = settings_for(TOPICS[name], portal_settings(request.GET, actor=request.user))
    table = mortality_table(actor=request.user, settings=settings)
    return figure_of(
        TOPICS[name], table, place=_place(request.user, settings), cause=_cause(settings)
    )


def _cause(settings: TableSettings) -> str:
    if not (name := settings.cause):
        return ""
    titles = {entry.cause: entry.title for entry in find_cause_list(settings.causes).entries}
    if settings.causes == TableSettings.causes and name.isalnum():
        titles[name] = title_of(name)
    return cause_label(name, titles[name]) if titles.get(name) else f"Cause {name}"


def _place(actor: User, settings: TableSettings) -> str:
    if settings.area:
        return find_area(settings.area).name
    own = actor.areas_for(Permission.VIEW_TABLES)
    return "" if None in own else listed(sorted(map(str, own)))
