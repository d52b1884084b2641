from django.urls import path
from rest_framework.routers import SimpleRouter

from costing.analyses import api as analyses
from costing.studies import api

router = SimpleRouter()
router.register("studies", api.Studies)
router.register("study-runs", api.StudyRuns)
router.register("analyses", analyses.Analyses)

urlpatterns = [
    *router.urls,
    path("risk-sets/", api.RiskSets.as_view()),
    path("methods/", analyses.Methods.as_view()),
    path("methods/<slug:method>/template/", analyses.MethodTemplate.as_view()),
]
