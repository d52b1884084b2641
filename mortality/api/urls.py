from django.urls import path

from mortality.algorithms import urls as algorithms
from mortality.api import views
from mortality.cause_lists import urls as cause_lists
from mortality.exports import urls as exports
from mortality.life_tables import urls as life_tables
from mortality.quality import urls as quality
from mortality.releases import urls as releases
from mortality.surveillance import urls as surveillance
from mortality.uploads import urls as uploads

urlpatterns = [
    path("mortality/table/", views.Table.as_view()),
    path("mortality/table.csv", views.TableCsv.as_view()),
    *exports.endpoints,
    *releases.endpoints,
    *uploads.endpoints,
    *surveillance.endpoints,
    *cause_lists.endpoints,
    *life_tables.endpoints,
    *quality.endpoints,
    *algorithms.endpoints,
]
