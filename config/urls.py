from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.views import SpectacularAPIView

from config.views import health
from core.access import public

api: list[URLPattern | URLResolver] = [
    path("schema/", public(SpectacularAPIView.as_view()), name="schema"),
    path("", include("core.api.urls")),
    path("", include("va_field.api.urls")),
    path("", include("coding.api.urls")),
    path("", include("mortality.api.urls")),
    path("", include("costing.api.urls")),
]

urlpatterns = [
    path("healthz/detail", health, name="health"),
    path("", include("core.urls")),
    path("", include("va_field.urls")),
    path("coding/", include("coding.urls")),
    path("mortality/", include("mortality.urls")),
    path("costing/", include("costing.urls")),
    path("manual/", include("config.manual.urls")),
    path("api/v1/", include((api, "api"))),
]

handler400 = "core.error_views.bad_request"
handler403 = "core.error_views.forbidden"
handler404 = "core.error_views.not_found"
handler500 = "core.error_views.server_error"
