from django.urls import path

from va_field.erasure import urls as erasure
from va_field.odk.pulls import urls as pulls
from va_field.odk.xlsforms import urls as xlsforms
from va_field.reinterviews import urls as reinterviews
from va_field.reports import api
from va_field.supervision import urls as supervision
from va_field.tablet import sync_urls
from va_field.uploads import urls as uploads

urlpatterns = [
    path("reports/", api.Reports.as_view(), name="reports"),
    path("reports/<uuid:uuid>/", api.ReportDetail.as_view(), name="report"),
    *sync_urls.endpoints,
    *supervision.endpoints,
    *erasure.endpoints,
    *uploads.endpoints,
    *reinterviews.endpoints,
    *pulls.endpoints,
    *xlsforms.endpoints,
]
