import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
        ("va_field", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="RefusedInterview",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "external_id",
                    models.CharField(
                        help_text="The id that its death would have, with consent.", max_length=200
                    ),
                ),
                (
                    "year",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of the death, or else of the interview or submission.",
                        null=True,
                    ),
                ),
            ],
        ),
        migrations.RemoveIndex(
            model_name="death",
            name="places_with_deaths",
        ),
        migrations.AddIndex(
            model_name="death",
            index=models.Index(
                fields=[
                    "source",
                    "duplicate_of",
                    "struck_at",
                    "year",
                    "area",
                    "stillbirth",
                    "date_of_death",
                ],
                name="places_with_deaths",
            ),
        ),
        migrations.AddField(
            model_name="refusedinterview",
            name="area",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="refused_interviews",
                to="core.area",
            ),
        ),
        migrations.AddField(
            model_name="refusedinterview",
            name="source",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="refused_interviews",
                to="core.source",
            ),
        ),
        migrations.AddField(
            model_name="refusedinterview",
            name="unmatched",
            field=models.ForeignKey(
                blank=True,
                help_text="The name of its area, until a supervisor matches it.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="refused_interviews",
                to="va_field.unmatched",
            ),
        ),
        migrations.AddField(
            model_name="pulledsubmission",
            name="refusal_id",
            field=models.CharField(
                blank=True, help_text="The external id of its refused interview.", max_length=200
            ),
        ),
        migrations.AddConstraint(
            model_name="refusedinterview",
            constraint=models.UniqueConstraint(
                fields=("source", "external_id"), name="refusal_stored_once"
            ),
        ),
    ]
