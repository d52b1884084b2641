from django.urls import path

from coding.algorithms import urls as algorithms
from mortality.cause_lists import urls as cause_lists
from mortality.counts import urls as surveillance
from mortality.exports import urls as exports
from mortality.life_tables import urls as life_tables
from mortality.quality import urls as quality
from mortality.releases import urls as releases
from mortality.tables import api
from mortality.uploads import urls as uploads

urlpatterns = [
    path("mortality/table/", api.Table.as_view()),
    path("mortality/table.csv", api.TableCsv.as_view()),
    *exports.endpoints,
    *releases.endpoints,
    *uploads.endpoints,
    *surveillance.endpoints,
    *cause_lists.endpoints,
    *life_tables.endpoints,
    *quality.endpoints,
    *algorithms.endpoints,
]
