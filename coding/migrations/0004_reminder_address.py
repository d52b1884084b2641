from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("coding", "0003_message_read_at"),
    ]

    operations = [
        migrations.AddField(
            model_name="physician",
            name="reminder_address",
            field=models.EmailField(
                blank=True,
                help_text="For the daily email alone. None means the account's.",
                max_length=254,
                null=True,
            ),
        ),
    ]
