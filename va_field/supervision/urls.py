from django.urls import path

from va_field.supervision import api, views
from va_field.supervision import views as duplicate_views

pages = [
    path("fieldwork/", views.progress, name="progress"),
    path("fieldwork/deaths/", views.deaths, name="deaths"),
    path("fieldwork/deaths/new/", views.register, name="register_death"),
    path("fieldwork/deaths/import/", views.import_list, name="import_death_list"),
    path("fieldwork/deaths/<uuid:uuid>/strike/", views.strike, name="strike_death"),
    path("fieldwork/duplicates/", duplicate_views.pair_list, name="duplicates"),
    path("fieldwork/duplicates/<int:pk>/", duplicate_views.pair_detail, name="duplicate"),
    path("reports/<uuid:uuid>/return/", views.send_back, name="return_report"),
]
endpoints = [
    path("fieldwork/progress/", api.Progress.as_view()),
    path("fieldwork/deaths/", api.Deaths.as_view()),
    path("fieldwork/deaths/import/", api.DeathList.as_view()),
    path("fieldwork/deaths/<uuid:uuid>/strike/", api.Striking.as_view()),
    path("fieldwork/assignments/", api.Assignments.as_view()),
    path("fieldwork/duplicates/", api.Duplicates.as_view()),
    path("fieldwork/duplicates/<int:pk>/decision/", api.DuplicateDecision.as_view()),
    path("reports/<uuid:uuid>/return/", api.Return.as_view()),
]
