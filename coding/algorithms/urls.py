from django.urls import path

from coding.algorithms import api, views

pages = [
    path("algorithms/", views.comparison, name="algorithms"),
    path("algorithms/upload/", views.upload, name="algorithm_upload"),
    path("exports/who-answers/", views.answers, name="who_answers"),
]
endpoints = [
    path("algorithms/answers.csv", api.Answers.as_view()),
    path("algorithms/causes/", api.Causes.as_view()),
    path("algorithms/comparison/", api.Comparison.as_view()),
]
