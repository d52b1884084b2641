from django.urls import path

from mortality.tables import views
from mortality.tables.views import chart_download, chart_panel

pages = [
    path("table.xlsx", views.table_page, {"download": "xlsx"}, name="table_xlsx"),
    path("table.json", views.table_page, {"download": "json"}, name="table_json"),
    path("charts/<slug:topic>/", chart_panel, name="chart"),
    path("charts/<slug:topic>.<slug:extension>", chart_download, name="chart_download"),
]
