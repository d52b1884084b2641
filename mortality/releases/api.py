from collections.abc import Sequence
from typing import Any
from uuid import UUID

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from core.roles import Permission
from core.web.api import actor_of, can
from mortality.models.releases import MAX_NAME_LENGTH, Release
from mortality.releases import archive, publication, snapshots
from mortality.releases.comparison import compare
from mortality.releases.suppression import DEFAULT_THRESHOLD
from mortality.tables.api import MortalityTableSerializer, TableQuerySerializer
from mortality.tabulation.settings import TableSettings


class ReleaseSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField(read_only=True)
    name = serializers.CharField(max_length=MAX_NAME_LENGTH)
    source_name = serializers.CharField(source="source.name", read_only=True)
    year = serializers.IntegerField(read_only=True, allow_null=True)
    created_at = serializers.DateTimeField(read_only=True)
    version = serializers.CharField(read_only=True)
    citation = serializers.CharField(read_only=True)
    checksum = serializers.CharField(read_only=True)
    is_public = serializers.BooleanField(read_only=True)
    warning = serializers.SerializerMethodField(help_text="Of overlap with what has been public.")
    token = serializers.CharField(
        write_only=True,
        default="",
        max_length=100,
        help_text="Any text. A request sent again with the same token makes no second release.",
    )

    def get_warning(self, release: Release) -> str | None:
        warnings: dict[UUID, str] = self.context["warnings"]
        return warnings.get(release.pk)


def _described(releases: Sequence[Release]) -> Any:
    context = {"warnings": publication.overlap_warnings(releases)}
    return ReleaseSerializer(releases, many=True, context=context).data


class ReleaseVerdictSerializer(serializers.Serializer[Any]):
    intact = serializers.BooleanField(help_text="It matches its checksum.")
    reproduced = serializers.BooleanField(help_text="Its inputs give the same figures again.")


class PublicationSerializer(serializers.Serializer[Any]):
    threshold = serializers.IntegerField(default=DEFAULT_THRESHOLD)
    url = serializers.URLField(read_only=True)
    warning = serializers.CharField(read_only=True, allow_null=True)


class PublicationCheckSerializer(serializers.Serializer[Any]):
    threshold = serializers.IntegerField(default=DEFAULT_THRESHOLD)
    warning = serializers.CharField(read_only=True, allow_null=True)
    table = MortalityTableSerializer(read_only=True, help_text="As the public would see it.")


class ReleaseView(GenericAPIView[Any]):
    permission_classes = [can(Permission.VIEW_TABLES)]

    def release(self, release_id: UUID) -> Release:
        return archive.release_for(actor_of(self.request), release_id)


class Releases(ReleaseView):
    @extend_schema(operation_id="releases_list", responses=ReleaseSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The releases within your areas, the newest first."""
        page = self.paginate_queryset(archive.releases_visible_to(actor_of(request)))
        return self.get_paginated_response(_described(page or []))

    @extend_schema(
        parameters=[TableQuerySerializer],
        request=ReleaseSerializer,
        responses={201: ReleaseSerializer},
    )
    def post(self, request: Request) -> Response:
        """Freeze the table that the same parameters give."""
        given = ReleaseSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        made = snapshots.create_release(
            actor=actor_of(request),
            settings=TableSettings.from_query(request.query_params),
            **given.validated_data,
        )
        return Response(_described([self.release(made.pk)])[0], status=201)


class OneRelease(ReleaseView):
    @extend_schema(responses=ReleaseSerializer)
    def get(self, request: Request, release_id: UUID) -> Response:
        """A release's citation and checksum."""
        return Response(_described([self.release(release_id)])[0])


class ReleaseTable(ReleaseView):
    @extend_schema(responses=MortalityTableSerializer)
    def get(self, request: Request, release_id: UUID) -> Response:
        """The frozen table, with nothing suppressed."""
        return Response(archive.table_of(self.release(release_id)).as_json())


class ReleaseVerdict(ReleaseView):
    @extend_schema(responses=ReleaseVerdictSerializer)
    def get(self, request: Request, release_id: UUID) -> Response:
        """Check the checksum, and work the table out again from its frozen inputs."""
        return Response(snapshots.verify(self.release(release_id)))


class ReleaseComparison(ReleaseView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, release_id: UUID, other_id: UUID) -> Response:
        """The `settings` and `totals` that differ, and rows `added`, `removed` and `changed`."""
        before, after = (archive.table_of(self.release(each)) for each in (release_id, other_id))
        return Response(compare(before, after))


class ReleasePublication(ReleaseView):
    permission_classes = [can(Permission.PUBLISH_RELEASES)]

    @extend_schema(
        parameters=[OpenApiParameter("threshold", int)], responses=PublicationCheckSerializer
    )
    def get(self, request: Request, release_id: UUID) -> Response:
        """Any warning, and the table that publishing would show. Nothing is published."""
        release = archive.release_for(actor_of(request), release_id, Permission.PUBLISH_RELEASES)
        given = PublicationCheckSerializer(data=request.query_params)
        given.is_valid(raise_exception=True)
        table = publication.table_to_publish(release, **given.validated_data).as_json()
        warning = publication.overlap_warning(release)
        return Response({**given.validated_data, "warning": warning, "table": table})

    @extend_schema(request=PublicationSerializer, responses={201: PublicationSerializer})
    def post(self, request: Request, release_id: UUID) -> Response:
        """Publish the release with its small counts suppressed."""
        release, given = self.release(release_id), PublicationSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        publication.publish(actor=actor_of(request), release=release, **given.validated_data)
        url = request.build_absolute_uri(release.public_path)
        warning = publication.overlap_warning(release)
        return Response({**given.validated_data, "url": url, "warning": warning}, status=201)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, release_id: UUID) -> Response:
        """Withdraw the release from the public."""
        publication.withdraw(actor=actor_of(request), release=self.release(release_id))
        return Response(status=204)
