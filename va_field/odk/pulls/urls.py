from django.urls import path

from va_field.odk.pulls import api, views

_ONE = "fieldwork/connections/<slug:name>"

pages = [
    path("fieldwork/connections/", views.overview, name="connections"),
    path(f"{_ONE}/credentials/", views.credentials, name="connection_credentials"),
    path(f"{_ONE}/pull/", views.pull, name="pull_connection"),
    path(f"{_ONE}/pause/", views.pause, name="pause_connection"),
    path("fieldwork/pull-problems/<int:pk>/dismiss/", views.dismiss, name="dismiss_pull_problem"),
]
endpoints = [
    path("connections/", api.Connections.as_view()),
    path("connections/<slug:name>/credentials/", api.Credentials.as_view()),
    path("connections/<slug:name>/pull/", api.Pull.as_view()),
    path("connections/<slug:name>/pause/", api.Pause.as_view()),
    path("pull-problems/", api.Problems.as_view()),
    path("pull-problems/<int:pk>/dismiss/", api.Dismiss.as_view()),
]
