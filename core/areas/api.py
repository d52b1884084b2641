from rest_framework import serializers
from rest_framework.generics import ListAPIView

from core.models import Area
from core.web.api import can


class AreaSerializer(serializers.ModelSerializer[Area]):
    parent_code = serializers.CharField(source="parent.code", allow_null=True, read_only=True)

    class Meta:
        model = Area
        fields = ["code", "name", "parent_code", "area_type"]


class Areas(ListAPIView[Area]):
    """The programme's area tree."""

    permission_classes = [can()]
    serializer_class = AreaSerializer
    queryset = Area.objects.select_related("parent").order_by("path")
