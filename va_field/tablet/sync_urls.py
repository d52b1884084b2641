from django.urls import path

from va_field.tablet import api, views

pages = [
    path("tablets/", views.tablets, name="tablets"),
    path("tablets/<int:pk>/revoke/", views.revoke, name="revoke_tablet"),
]
endpoints = [
    path("field/devices/", api.SignIn.as_view()),
    path("field/questionnaire/", api.Definition.as_view()),
    path("field/worklist/", api.Worklist.as_view()),
    path("field/reports/", api.Outbox.as_view()),
    path("field/reports/<uuid:submission>/media/<slug:sha256>/", api.Media.as_view()),
    path("tablets/", api.Tablets.as_view()),
    path("tablets/<int:pk>/revoke/", api.Revoke.as_view()),
]
