import json
import zlib
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.db import migrations, models


def hold_releases_by_id(apps: Any, editor: Any) -> None:
    """A study that names its release gets the id of the one that the name meant when it was made."""
    Study, Release, Area = (
        apps.get_model(name) for name in ("costing.Study", "mortality.Release", "core.Area")
    )
    for study in Study.objects.iterator(chunk_size=20):
        if not (text := study.inputs["settings"].get("mortality_release")):
            continue
        limits = None if study.whole_programme else list(study.areas.all())
        found = Release.objects.filter(name=text, created_at__lte=study.created_at)
        with suppress(ValueError):
            found = Release.objects.filter(pk=UUID(text))
        # Its author may have seen only the one that lay within their own areas.
        own = [each for each in found if _all_within(list(each.areas.all()), limits)]
        if len(candidates := own or list(found)) != 1:
            continue
        [release] = candidates
        covered = limits
        code = None
        with suppress(zlib.error):
            code = json.loads(zlib.decompress(release.frozen_table))["settings"]["area"]
        for areas in (release.areas.all(), Area.objects.filter(code__iexact=code or "")):
            if _all_within(list(areas), covered):
                covered = list(areas) or covered
        study.inputs["settings"]["mortality_release"] = str(release.pk)
        study.release_name = release.name
        study.release_areas = ", ".join(area.name for area in covered or [])
        study.save(update_fields=["inputs", "release_name", "release_areas"])


def _all_within(areas: list[Any], limits: list[Any] | None) -> bool:
    if limits is None:
        return True
    paths = tuple(area.path for area in limits)
    return bool(areas) and all(area.path.startswith(paths) for area in areas)


class Migration(migrations.Migration):
    dependencies = [("costing", "0001_initial"), ("mortality", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="study",
            name="release_name",
            field=models.CharField(blank=True, help_text="Its id is in `inputs`.", max_length=200),
        ),
        migrations.AddField(
            model_name="study",
            name="release_areas",
            field=models.TextField(blank=True, help_text="Those it covers, unless it covers all."),
        ),
        migrations.AddField(
            model_name="studyrun",
            name="frozen_basis",
            field=models.BinaryField(
                help_text="Compressed JSON: what the mortality table was estimated from.", null=True
            ),
        ),
        migrations.RunPython(hold_releases_by_id, migrations.RunPython.noop),
    ]
