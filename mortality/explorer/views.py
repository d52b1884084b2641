from base64 import b64encode
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from coding.icd10.catalogue import title_of
from core.access import SignedInRequest, requires
from core.areas import find_area
from core.charts import CONTENT_TYPES, draw
from core.downloads import csv_download
from core.errors import Refusal, listed
from core.models import User
from core.roles import Permission
from mortality.cause_lists.registry import find_cause_list
from mortality.explorer.figures import TOPICS, Figure, cause_label, figure_of, settings_for
from mortality.exports.table_files import with_notes
from mortality.selection import portal_settings
from mortality.tables import mortality_table
from mortality.tabulation.settings import TableSettings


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
    return render(request, "mortality/explorer/chart.html", context)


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
    return HttpResponse(
        draw(chart, extension),
        content_type=CONTENT_TYPES[extension],
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )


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
