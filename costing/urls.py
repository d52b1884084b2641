from django.urls import path
from rest_framework.routers import SimpleRouter

from costing.analyses import views as analyses
from costing.analyses.api import Analyses, Methods, MethodTemplate
from costing.studies import views as studies
from costing.studies.api import RiskSets, Studies, StudyRuns

app_name = "costing"
urlpatterns = [
    # Studies
    path("", studies.studies, name="studies"),
    path("new/", studies.new_study, name="new_study"),
    path("example.zip", studies.example, name="example"),
    path("studies/<int:pk>/run/", studies.run_again, name="run_again"),
    path("template.xlsx", studies.template, name="template"),
    path("compare/", studies.compare, name="compare"),
    path("studies/<int:pk>/copy/", studies.copy, name="copy"),
    path("studies/<int:pk>/inputs.xlsx", studies.inputs, name="inputs"),
    path("runs/<int:pk>/cancel/", studies.cancel, name="cancel"),
    path("runs/<int:pk>/newer-deaths/", studies.newer, name="newer_deaths"),
    path("runs/<int:pk>/report.html", studies.report_html, name="report_html"),
    path("runs/<int:pk>/report.xlsx", studies.report_workbook, name="report_workbook"),
    path("runs/<int:pk>/", studies.run, name="run"),
    path("runs/<int:pk>/progress/", studies.progress, name="progress"),
    path("runs/<int:pk>/results.csv", studies.results_csv, name="results_csv"),
    # Analyses
    path("methods/", analyses.methods, name="methods"),
    path("methods/<slug:method>/", analyses.new_analysis, name="new_analysis"),
    path("methods/<slug:method>/template.xlsx", analyses.template, name="method_template"),
    path("analyses/", analyses.analyses, name="analyses"),
    path("analyses/<int:pk>/", analyses.analysis, name="analysis"),
    path("analyses/<int:pk>/progress/", analyses.progress, name="analysis_progress"),
    path("analyses/<int:pk>/cancel/", analyses.cancel, name="analysis_cancel"),
    path("analyses/<int:pk>/inputs.xlsx", analyses.inputs, name="analysis_inputs"),
    path("analyses/<int:pk>/report.html", analyses.report_html, name="analysis_html"),
    path("analyses/<int:pk>/report.xlsx", analyses.report_workbook, name="analysis_workbook"),
    path("analyses/<int:pk>/tables/<slug:output>.csv", analyses.table_csv, name="analysis_csv"),
]

router = SimpleRouter()
router.register("studies", Studies)
router.register("study-runs", StudyRuns)
router.register("analyses", Analyses)

api_urlpatterns = [
    *router.urls,
    path("risk-sets/", RiskSets.as_view()),
    path("methods/", Methods.as_view()),
    path("methods/<slug:method>/template/", MethodTemplate.as_view()),
]
