from django.urls import path

from mortality.counts import api, views

pages = [
    path("surveillance/", views.periods, name="surveillance"),
    path("surveillance/<int:pk>/remove/", views.remove, name="remove_period"),
]
endpoints = [
    path("mortality/surveillance/", api.Periods.as_view()),
    path("mortality/surveillance/<int:pk>/", api.OnePeriod.as_view()),
]
