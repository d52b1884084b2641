from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.views import SpectacularAPIView

from coding import urls as coding_urls
from config.server.views import health
from core import urls as core_urls
from core.access import public
from costing import urls as costing_urls
from mortality import urls as mortality_urls
from va_field import urls as va_field_urls

api: list[URLPattern | URLResolver] = [
    path("schema/", public(SpectacularAPIView.as_view()), name="schema"),
    path("", include(core_urls.api_urlpatterns)),
    path("", include(va_field_urls.api_urlpatterns)),
    path("", include(coding_urls.api_urlpatterns)),
    path("", include(mortality_urls.api_urlpatterns)),
    path("", include(costing_urls.api_urlpatterns)),
]

urlpatterns = [
    path("healthz/detail", health, name="health"),
    path("", include("core.urls")),
    path("", include("config.administration.urls")),
    path("", include("va_field.urls")),
    path("coding/", include("coding.urls")),
    path("mortality/", include("mortality.urls")),
    path("costing/", include("costing.urls")),
    path("manual/", include("config.manual.urls")),
    path("api/v1/", include((api, "api"))),
]

handler400 = "core.web.error_pages.bad_request"
handler403 = "core.web.error_pages.forbidden"
handler404 = "core.web.error_pages.not_found"
handler500 = "core.web.error_pages.server_error"
