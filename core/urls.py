from django.urls import path

from core.accounts import account_views, sign_in_views
from core.accounts.api import Me, MyEmail
from core.areas.api import Areas
from core.audit.api import Trail
from core.audit.views import audit_trail
from core.web import views

app_name = "core"
urlpatterns = [
    path("", views.home, name="home"),
    path("api/docs/", views.api_docs, name="api_docs"),
    path("healthz", views.healthz, name="healthz"),
    path("audit/", audit_trail, name="audit"),
    # Accounts
    path("sign-in/", sign_in_views.sign_in, name="sign_in"),
    path("sign-in/code/", sign_in_views.sign_in_code, name="sign_in_code"),
    path("sign-in/forgotten/", sign_in_views.forgotten_password, name="forgotten_password"),
    path("sign-in/password/", sign_in_views.set_password, name="set_password"),
    path("sign-in/session/", sign_in_views.session, name="session"),
    path("sign-out/", sign_in_views.sign_out, name="sign_out"),
    path("account/", account_views.account, name="account"),
    path("account/email/", account_views.email, name="email"),
    path("account/two-factor/", account_views.two_factor_page, name="two_factor"),
    path("account/tokens/new/", account_views.new_token, name="new_token"),
    path("account/tokens/<int:token_id>/revoke/", account_views.revoke_token, name="revoke_token"),
]

api_urlpatterns = [
    path("me/", Me.as_view(), name="me"),
    path("me/email/", MyEmail.as_view(), name="my_email"),
    path("audit/", Trail.as_view(), name="audit"),
    path("areas/", Areas.as_view(), name="areas"),
]
