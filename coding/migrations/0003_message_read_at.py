from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("coding", "0002_earlier_languages"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="read_at",
            field=models.DateTimeField(
                blank=True, help_text="When the other physician was first shown it.", null=True
            ),
        ),
    ]
