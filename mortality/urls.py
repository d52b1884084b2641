from django.urls import path
from rest_framework.routers import SimpleRouter

from coding.algorithms import api as algorithm_api
from coding.algorithms import views as algorithm_views
from mortality.cause_lists import api as cause_list_api
from mortality.cause_lists import views as cause_list_views
from mortality.counts import api as count_api
from mortality.counts import views as count_views
from mortality.exports import api as export_api
from mortality.exports import views as export_views
from mortality.life_tables import api as life_table_api
from mortality.life_tables import views as life_table_views
from mortality.life_tables.life_table import LIFE_TABLE, PARTS, YEARS_LOST
from mortality.quality import algorithms
from mortality.quality import api as quality_api
from mortality.quality import views as quality_views
from mortality.releases import api as release_api
from mortality.releases import views as release_views
from mortality.tables import api as table_api
from mortality.tables import views as table_views
from mortality.uploads import api as upload_api
from mortality.uploads import views as upload_views

_RELEASE = "releases/<uuid:release_id>/"
_uploads = SimpleRouter()
_uploads.register("mortality/uploads", upload_api.Uploads)

app_name = "mortality"
urlpatterns = [
    # Tables and charts
    path("", table_views.table_page, name="table"),
    path("table.csv", table_views.table_page, {"download": "csv"}, name="table_csv"),
    path("table.xlsx", table_views.table_page, {"download": "xlsx"}, name="table_xlsx"),
    path("table.json", table_views.table_page, {"download": "json"}, name="table_json"),
    path("charts/<slug:topic>/", table_views.chart_panel, name="chart"),
    path("charts/<slug:topic>.<slug:extension>", table_views.chart_download, name="chart_download"),
    # Releases
    path("releases/", release_views.releases, name="releases"),
    path("releases/new/", release_views.new_release, name="new_release"),
    path(_RELEASE, release_views.release_page, name="release"),
    path(f"{_RELEASE}table.<slug:kind>", release_views.download, name="release_download"),
    path(f"{_RELEASE}verify/", release_views.verify, name="verify_release"),
    path(f"{_RELEASE}withdraw/", release_views.withdraw, name="withdraw_release"),
    path(f"{_RELEASE}compare/", release_views.comparison, name="compare_releases"),
    path("public/<uuid:release_id>/", release_views.public_page, name="public_release"),
    path(
        "public/<uuid:release_id>/table.<slug:kind>",
        release_views.public_download,
        name="public_download",
    ),
    # Exports
    path("exports/", export_views.exports, name="exports"),
    path("exports/new/<slug:kind>/", export_views.new_export, name="new_export"),
    path("exports/<uuid:pk>/", export_views.export_page, name="export"),
    path("exports/<uuid:pk>/file/", export_views.export_file, name="export_file"),
    # Uploads
    path("uploads/", upload_views.uploads, name="uploads"),
    path("uploads/<uuid:pk>/", upload_views.upload, name="upload"),
    # Periods of surveillance
    path("surveillance/", count_views.periods, name="surveillance"),
    path("surveillance/<int:pk>/remove/", count_views.remove, name="remove_period"),
    # Cause lists
    path("cause-lists/", cause_list_views.cause_lists, name="cause_lists"),
    path("cause-lists/<slug:name>/", cause_list_views.cause_list, name="cause_list"),
    # Life tables
    path("life-table/", life_table_views.life_table_page, name="life_table"),
    path(
        "life-table.csv",
        life_table_views.life_table_page,
        {"part": LIFE_TABLE},
        name="life_table_csv",
    ),
    path(
        "years-lost.csv",
        life_table_views.life_table_page,
        {"part": YEARS_LOST},
        name="years_lost_csv",
    ),
    # Data quality
    path("quality/", quality_views.quality_page, name="quality"),
    path("quality/panel/", quality_views.quality_panel, name="quality_panel"),
    # Algorithms
    path("algorithms/", algorithms.comparison, name="algorithms"),
    path("algorithms/upload/", algorithm_views.upload, name="algorithm_upload"),
    path("exports/who-answers/", algorithm_views.answers, name="who_answers"),
]

api_urlpatterns = [
    # Tables and charts
    path("mortality/table/", table_api.Table.as_view()),
    path("mortality/table.csv", table_api.TableCsv.as_view()),
    # Releases
    path("mortality/releases/", release_api.Releases.as_view()),
    path(f"mortality/{_RELEASE}", release_api.OneRelease.as_view()),
    path(f"mortality/{_RELEASE}table/", release_api.ReleaseTable.as_view()),
    path(f"mortality/{_RELEASE}verification/", release_api.ReleaseVerdict.as_view()),
    path(
        f"mortality/{_RELEASE}comparison/<uuid:other_id>/", release_api.ReleaseComparison.as_view()
    ),
    path(f"mortality/{_RELEASE}publication/", release_api.ReleasePublication.as_view()),
    # Exports
    path("mortality/exports/", export_api.Exports.as_view()),
    path("mortality/exports/<uuid:id>/", export_api.OneExport.as_view()),
    path("mortality/exports/<uuid:id>/file/", export_api.ExportFile.as_view()),
    # Uploads
    *_uploads.urls,
    # Periods of surveillance
    path("mortality/surveillance/", count_api.Periods.as_view()),
    path("mortality/surveillance/<int:pk>/", count_api.OnePeriod.as_view()),
    # Cause lists
    path("mortality/cause-lists/", cause_list_api.CauseLists.as_view()),
    path("mortality/cause-lists/<slug:name>/", cause_list_api.OneCauseList.as_view()),
    # Life tables
    path("mortality/life-table/", life_table_api.LifeTableView.as_view()),
    *(
        path(f"mortality/{part}.csv", life_table_api.LifeTableCsv.as_view(), {"part": part})
        for part in PARTS
    ),
    # Data quality
    path("mortality/quality/", quality_api.DataQualityView.as_view()),
    # Algorithms
    path("algorithms/answers.csv", algorithm_api.Answers.as_view()),
    path("algorithms/causes/", algorithm_api.Causes.as_view()),
    path("algorithms/comparison/", algorithms.Comparison.as_view()),
]
