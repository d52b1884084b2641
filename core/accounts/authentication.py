from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from core.accounts.tokens import TokenRefused, check_token
from core.models import ApiToken, User


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"
    scope = ""

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        try:
            token = check_token(key, self.scope)
        except TokenRefused as refusal:
            raise AuthenticationFailed({"detail": refusal.message, "code": refusal.code}) from None
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
