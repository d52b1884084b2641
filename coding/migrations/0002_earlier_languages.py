"""Cases of WHO reports, which were opened before the interview's language was read."""

from django.db import migrations
from django.db.migrations.state import StateApps
from django.db.models import OuterRef, Subquery

from coding.allocation.languages import normalise


def give_languages(apps: StateApps, schema_editor: object) -> None:
    """A language that a reader gave stands. No review changes hands, and no case reopens."""
    cases = apps.get_model("coding", "Case").objects
    who = cases.filter(report__questionnaire__startswith="who-").exclude(report__language="")
    unset = who.filter(language="")
    for language in list(unset.order_by().values_list("report__language", flat=True).distinct()):
        unset.filter(report__language=language).update(language=normalise(language))
    slots = apps.get_model("coding", "Review").objects.filter(state="open", case__in=who)
    slots.update(language=Subquery(cases.filter(pk=OuterRef("case")).values("language")))


class Migration(migrations.Migration):
    dependencies = [("coding", "0001_initial"), ("va_field", "0006_earlier_editions")]

    operations = [migrations.RunPython(give_languages, migrations.RunPython.noop)]
