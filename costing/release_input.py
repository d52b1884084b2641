"""Finding the release that a study names, and the deaths and corrections frozen in it."""

from contextlib import suppress
from uuid import UUID

from core.areas import with_code
from core.errors import Refusal, listed, quoted
from core.models import Area, User
from costing.engine.corrections import for_release
from costing.engine.study import StudyInputs
from mortality.models import Release
from mortality.releases.reading import releases_visible_to
from mortality.tabulation.settings import TableSettings


def release_choices(actor: User | None) -> list[tuple[str, str]]:
    releases = releases_visible_to(actor).values_list("pk", "name", "created_at")
    return [(str(pk), f"{name} ({made:%Y-%m-%d %H:%M})") for pk, name, made in releases]


def release_named(actor: User | None, text: str) -> Release:
    releases = releases_visible_to(actor)
    found = releases.filter(name=text)
    with suppress(ValueError):
        found = releases.filter(pk=UUID(text))
    if len(found) == 1:
        return found[0]
    message = (
        f"Several releases are named {quoted(text)}. Give one's id: {listed(r.pk for r in found)}."
        if found
        else f"You have no release named {quoted(text)}. Copy one from the list of releases."
    )
    raise Refusal(message, field="mortality_release")


def settings_on(release: Release, shown: TableSettings, study: StudyInputs) -> TableSettings:
    """How the study estimates the deaths of a release whose table has the settings `shown`."""
    if shown.year and study.settings.year not in (None, shown.year):
        raise Refusal(
            f"The release {quoted(release.name)} is of {shown.year}, and the study of "
            f"{study.settings.year}. Change the study's year, or choose another release."
        )
    return for_release(study, shown)


def areas_covered(
    release: Release, shown: TableSettings, limits: list[Area] | None
) -> list[Area] | None:
    """What the release's table, its author's areas and the study's have in common. None is all."""
    chosen = list(with_code(shown.area)) if shown.area else None
    common = limits
    for areas in filter(None, (chosen, list(release.areas.all()))):
        common = areas if common is None else _within(areas, common) + _within(common, areas)
    return common and list(dict.fromkeys(common))


def _within(areas: list[Area], others: list[Area]) -> list[Area]:
    return [area for area in areas if any(area.path.startswith(each.path) for each in others)]
