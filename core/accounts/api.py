from rest_framework import serializers
from rest_framework.generics import RetrieveAPIView

from core.models import RoleGrant, User
from core.web.api import actor_of, can


class GrantSerializer(serializers.ModelSerializer[RoleGrant]):
    area = serializers.CharField(source="area.code", allow_null=True, read_only=True)

    class Meta:
        model = RoleGrant
        fields = ["role", "area"]


class MeSerializer(serializers.ModelSerializer[User]):
    roles = GrantSerializer(source="held_grants", many=True)

    class Meta:
        model = User
        fields = ["username", "name", "roles"]


class Me(RetrieveAPIView[User]):
    """Who you are signed in as, with your roles."""

    permission_classes = [can()]
    serializer_class = MeSerializer

    def get_object(self) -> User:
        return actor_of(self.request)
