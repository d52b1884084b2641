import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("va_field", "0011_earlier_matches"),
    ]

    operations = [
        migrations.AddField(
            model_name="death",
            name="corrected",
            field=models.JSONField(
                blank=True,
                help_text="Which facts a supervisor edited. No list undoes those.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="interview",
            name="assigned_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="refusedinterview",
            name="counted_as",
            field=models.ForeignKey(
                blank=True,
                help_text="The family agreed later, on another form. That death counts instead.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="va_field.death",
            ),
        ),
    ]
