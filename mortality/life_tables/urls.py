from django.urls import path

from mortality.life_tables import api, views
from mortality.life_tables.tables import LIFE_TABLE, PARTS, YEARS_LOST

pages = [
    path("life-table/", views.life_table_page, name="life_table"),
    path("life-table.csv", views.life_table_page, {"part": LIFE_TABLE}, name="life_table_csv"),
    path("years-lost.csv", views.life_table_page, {"part": YEARS_LOST}, name="years_lost_csv"),
]
endpoints = [
    path("mortality/life-table/", api.LifeTableView.as_view()),
    *(path(f"mortality/{part}.csv", api.LifeTableCsv.as_view(), {"part": part}) for part in PARTS),
]
