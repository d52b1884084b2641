from django.urls import path

from coding.quality import api, views

pages = [
    path("feedback/", views.feedback, name="feedback"),
    path("ratings/", views.rated_interviewers, name="ratings"),
    path("ratings/<int:interviewer_id>/", views.interviewer, name="interviewer_ratings"),
]
endpoints = [
    path("feedback/", api.Feedback.as_view()),
    path("feedback/tally/", api.FeedbackTally.as_view()),
    path("ratings/", api.RatedInterviewers.as_view()),
    path("ratings/<int:interviewer_id>/narratives/", api.OneInterviewer.as_view()),
]
