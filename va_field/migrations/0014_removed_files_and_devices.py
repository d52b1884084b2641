from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("va_field", "0013_scan_deaths_again"),
    ]

    operations = [
        migrations.AddField(
            model_name="attachment",
            name="removed_at",
            field=models.DateTimeField(
                blank=True,
                help_text="Since when the version that counts has left it out.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="removed_by",
            field=models.ManyToManyField(
                blank=True,
                help_text="Corrections that took it out.",
                related_name="removed_files",
                to="va_field.report",
            ),
        ),
        migrations.AddField(
            model_name="report",
            name="began_at",
            field=models.DateTimeField(
                blank=True,
                help_text="By the device's clock, unless that was seen to be wrong.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="began_at",
            field=models.DateTimeField(
                blank=True,
                help_text="By the device's clock, unless that was seen to be wrong.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="tablet",
            name="device",
            field=models.UUIDField(
                blank=True,
                db_index=True,
                help_text="The same for each sign-in on one tablet.",
                null=True,
            ),
        ),
    ]
