from django.urls import path

from core.accounts import account_views, sign_in_views

urlpatterns = [
    path("sign-in/", sign_in_views.sign_in, name="sign_in"),
    path("sign-in/code/", sign_in_views.sign_in_code, name="sign_in_code"),
    path("sign-in/forgotten/", sign_in_views.forgotten_password, name="forgotten_password"),
    path("sign-in/password/", sign_in_views.set_password, name="set_password"),
    path("sign-in/session/", sign_in_views.session, name="session"),
    path("sign-out/", sign_in_views.sign_out, name="sign_out"),
    path("account/", account_views.account, name="account"),
    path("account/two-factor/", account_views.two_factor_page, name="two_factor"),
    path("account/tokens/new/", account_views.new_token, name="new_token"),
    path("account/tokens/<int:token_id>/revoke/", account_views.revoke_token, name="revoke_token"),
    path("people/<int:user_id>/reset-link/", account_views.reset_link, name="reset_link"),
    path(
        "people/<int:user_id>/two-factor/remove/",
        account_views.remove_two_factor,
        name="remove_two_factor",
    ),
    path(
        "people/<int:user_id>/tokens/<int:token_id>/revoke/",
        account_views.revoke_persons_token,
        name="revoke_their_token",
    ),
]
