from django.urls import include, path

from costing.studies import views

app_name = "costing"
urlpatterns = [
    path("", views.studies, name="studies"),
    path("new/", views.new_study, name="new_study"),
    path("example.zip", views.example, name="example"),
    path("studies/<int:pk>/run/", views.run_again, name="run_again"),
    path("template.xlsx", views.template, name="template"),
    path("compare/", views.compare, name="compare"),
    path("studies/<int:pk>/copy/", views.copy, name="copy"),
    path("studies/<int:pk>/inputs.xlsx", views.inputs, name="inputs"),
    path("runs/<int:pk>/cancel/", views.cancel, name="cancel"),
    path("runs/<int:pk>/newer-deaths/", views.newer, name="newer_deaths"),
    path("runs/<int:pk>/report.html", views.report_html, name="report_html"),
    path("runs/<int:pk>/report.xlsx", views.report_workbook, name="report_workbook"),
    path("runs/<int:pk>/", views.run, name="run"),
    path("runs/<int:pk>/progress/", views.progress, name="progress"),
    path("runs/<int:pk>/results.csv", views.results_csv, name="results_csv"),
    path("", include("costing.analyses.urls")),
]
