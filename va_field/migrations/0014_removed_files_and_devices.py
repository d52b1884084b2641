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
                blank=True, help_text="When a correction took it out of the report.", null=True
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
