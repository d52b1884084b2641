import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
        ("va_field", "0006_earlier_editions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ReportEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("returned", "Returned"),
                            ("recalled", "Recalled"),
                            ("reassigned", "Reassigned"),
                            ("chosen", "Chosen"),
                        ],
                        max_length=10,
                    ),
                ),
                ("comment", models.TextField(blank=True)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="attachment",
            name="sent_with",
            field=models.ManyToManyField(
                blank=True,
                help_text="If none is named, the first version.",
                related_name="files",
                to="va_field.report",
            ),
        ),
        migrations.AddField(
            model_name="report",
            name="author",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                help_text="Whose account it is. If none is named, the interview's interviewer.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="report",
            name="based_on",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="The version that it corrects, or 0. If none is named, the one before it.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="report",
            name="undecided",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="A second account that waits for a supervisor.",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="received_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="visit",
            name="undecided",
            field=models.BooleanField(
                db_default=False, default=False, help_text="A refusal that waits for a supervisor."
            ),
        ),
        migrations.AddIndex(
            model_name="report",
            index=models.Index(
                condition=models.Q(("undecided", True)),
                fields=["interview"],
                name="accounts_to_decide",
            ),
        ),
        migrations.AddIndex(
            model_name="visit",
            index=models.Index(
                condition=models.Q(("undecided", True)),
                fields=["interview"],
                name="refusals_to_decide",
            ),
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_current", False), ("undecided", False), _connector="OR"),
                name="current_report_is_decided",
            ),
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.CheckConstraint(
                condition=models.Q(("based_on__lt", models.F("version"))),
                name="report_corrects_an_earlier_one",
            ),
        ),
        migrations.AddField(
            model_name="reportevent",
            name="by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="reportevent",
            name="report",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="events",
                to="va_field.report",
            ),
        ),
        migrations.AddField(
            model_name="reportevent",
            name="to",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
    ]
