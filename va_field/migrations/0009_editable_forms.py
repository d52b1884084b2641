"""WHO forms that Collect could neither edit once sent, nor list by who died.

They keep their versions. Collect sees the new hash, and fetches them again.
"""

import hashlib
from contextlib import suppress

from django.db import migrations
from django.db.migrations.state import StateApps

from core.errors import Refusal
from va_field.odk.xlsforms.conversion import read_xlsform


def convert_again(apps: StateApps, schema_editor: object) -> None:
    forms = apps.get_model("va_field", "Form").objects.exclude(questionnaire="mapped")
    for pk in list(forms.values_list("pk", flat=True)):
        form = forms.only("form_id", "version", "xlsform").get(pk=pk)
        # One that no longer converts is served as it was.
        with suppress(Refusal):
            new = read_xlsform(f"{form.form_id}.xlsx", bytes(form.xlsform))
            if (new.form_id, new.version) == (form.form_id, form.version):
                md5 = hashlib.md5(new.xform.encode(), usedforsecurity=False).hexdigest()
                forms.filter(pk=pk).update(xform=new.xform, md5=md5)


class Migration(migrations.Migration):
    dependencies = [("va_field", "0008_earlier_second_accounts")]

    operations = [migrations.RunPython(convert_again, migrations.RunPython.noop)]
