from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("va_field", "0004_playable_recordings"),
    ]

    operations = [
        migrations.AddField(
            model_name="report",
            name="edition_guessed",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It may be of either edition of the WHO form.",
            ),
        ),
    ]
