from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import RetrieveAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.accounts.addresses import change_email
from core.accounts.throttling import confirm_password
from core.models import RoleGrant, User
from core.web.api import actor_of, can, validated


class GrantSerializer(serializers.ModelSerializer[RoleGrant]):
    area = serializers.CharField(source="area.code", allow_null=True, read_only=True)

    class Meta:
        model = RoleGrant
        fields = ["role", "area"]


class MeSerializer(serializers.ModelSerializer[User]):
    roles = GrantSerializer(source="held_grants", many=True)

    class Meta:
        model = User
        fields = ["username", "name", "email", "roles"]


class Me(RetrieveAPIView[User]):
    """Who you are signed in as, with your roles."""

    permission_classes = [can()]
    serializer_class = MeSerializer

    def get_object(self) -> User:
        return actor_of(self.request)


class NewEmailSerializer(serializers.Serializer[Any]):
    email = serializers.EmailField(allow_blank=True, max_length=254)
    password = serializers.CharField(max_length=1000, trim_whitespace=False, write_only=True)


class MyEmail(APIView):
    permission_classes = [can()]

    @extend_schema(request=NewEmailSerializer, responses=MeSerializer)
    def put(self, request: Request) -> Response:
        """Change your email address. A wrong password counts as it does at sign-in."""
        user, given = actor_of(request), validated(NewEmailSerializer, request.data)
        confirm_password(request, user, given["password"], "password")
        change_email(actor=user, user=user, email=given["email"])
        return Response(MeSerializer(user).data)
