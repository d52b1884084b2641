from django.urls import path

from va_field.odk.xlsforms import api, library, views

_ONE = "fieldwork/forms/<int:pk>"

pages = [
    path("fieldwork/forms/", views.overview, name="forms"),
    path(f"{_ONE}/serve/", views.change, {"action": library.serve_form}, name="serve_form"),
    path(
        f"{_ONE}/withdraw/", views.change, {"action": library.withdraw_form}, name="withdraw_form"
    ),
    path(f"{_ONE}/remove/", views.change, {"action": library.remove_form}, name="remove_form"),
    path("fieldwork/forms/fields/<slug:questionnaire>/", views.fields, name="form_fields"),
]
endpoints = [
    path("forms/", api.Forms.as_view()),
    path("forms/<int:pk>/", api.OneForm.as_view()),
    path("forms/<int:pk>/serve/", api.Serve.as_view()),
    path("forms/<int:pk>/withdraw/", api.Withdraw.as_view()),
    path("form-fields/<slug:questionnaire>/", api.Fields.as_view()),
]
