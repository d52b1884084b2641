from rest_framework import serializers
from rest_framework.generics import ListAPIView, RetrieveAPIView

from core.models import Area, Job, RoleGrant, User
from core.web.api import actor_of, can


class AreaSerializer(serializers.ModelSerializer[Area]):
    parent_code = serializers.CharField(source="parent.code", allow_null=True, read_only=True)

    class Meta:
        model = Area
        fields = ["code", "name", "parent_code", "area_type"]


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


class JobSerializer(serializers.ModelSerializer[Job]):
    progress = serializers.IntegerField(read_only=True, help_text="Per cent.")

    class Meta:
        model = Job
        fields = ["state", "progress", "activity", "error", "created_at", "finished_at"]


class Me(RetrieveAPIView[User]):
    """Who you are signed in as, with your roles."""

    permission_classes = [can()]
    serializer_class = MeSerializer

    def get_object(self) -> User:
        return actor_of(self.request)


class Areas(ListAPIView[Area]):
    """The programme's area tree."""

    permission_classes = [can()]
    serializer_class = AreaSerializer
    queryset = Area.objects.select_related("parent").order_by("path")
