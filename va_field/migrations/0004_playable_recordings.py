import django.db.models.functions.datetime
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("va_field", "0003_earlier_refusals"),
    ]

    operations = [
        migrations.AddField(
            model_name="attachment",
            name="attempts",
            field=models.PositiveSmallIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="attachment",
            name="convert_at",
            field=models.DateTimeField(
                blank=True,
                db_default=django.db.models.functions.datetime.Now(),
                default=django.utils.timezone.now,
                help_text="When the next attempt at the copy is due.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="copy",
            field=models.FileField(
                blank=True, db_default="", default="", max_length=200, upload_to=""
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="playback",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("delayed", "Delayed"),
                    ("ready", "Ready"),
                    ("partial", "Partial"),
                    ("unplayable", "Unplayable"),
                ],
                db_default="waiting",
                default="waiting",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="seconds",
            field=models.PositiveIntegerField(
                blank=True, help_text="The copy's length.", null=True
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="unplayable_until",
            field=models.DateTimeField(
                blank=True,
                help_text="When the copy came, if no browser plays the original.",
                null=True,
            ),
        ),
        migrations.AddIndex(
            model_name="attachment",
            index=models.Index(
                condition=models.Q(
                    ("convert_at__isnull", False),
                    ("kind", "audio"),
                    models.Q(("file", ""), _negated=True),
                ),
                fields=["convert_at"],
                name="recordings_to_convert",
            ),
        ),
    ]
