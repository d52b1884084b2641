from django.urls import path

from coding.quality import api, views

pages = [
    path("field-quality/", views.interviewers, name="field_quality"),
    path("field-quality/pairs/", views.pairs, name="pairs"),
    path("field-quality/pairs/<uuid:death_id>/", views.pair, name="pair"),
    path("field-quality/copies/", views.copies, name="copies"),
]
endpoints = [
    path("field-quality/interviewers/", api.Interviewers.as_view()),
    path("field-quality/pairs/", api.Pairs.as_view()),
    path("field-quality/pairs/<uuid:death_id>/", api.OnePair.as_view()),
    path("field-quality/copies/", api.Copies.as_view()),
]
