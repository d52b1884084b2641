from django.urls import path

from coding.algorithms import urls as algorithms
from mortality.cause_lists import urls as cause_lists
from mortality.counts import urls as surveillance
from mortality.exports import urls as exports
from mortality.life_tables import urls as life_tables
from mortality.quality import urls as quality
from mortality.releases import urls as releases
from mortality.tables import urls as explorer
from mortality.tables import views
from mortality.uploads import urls as uploads

app_name = "mortality"
urlpatterns = [
    path("", views.table_page, name="table"),
    path("table.csv", views.table_page, {"download": "csv"}, name="table_csv"),
    *explorer.pages,
    *releases.pages,
    *exports.pages,
    *uploads.pages,
    *surveillance.pages,
    *cause_lists.pages,
    *life_tables.pages,
    *quality.pages,
    *algorithms.pages,
]
