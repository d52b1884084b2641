"""Encrypts the authenticators' keys that release 0.1.0 stored in the clear."""

from typing import Any

from django.db import migrations

from core.sealing import seal, unseal

PURPOSE = "authenticator keys"


def seal_keys(apps: Any, schema_editor: Any) -> None:
    Device = apps.get_model("otp_totp", "TOTPDevice")
    Authenticator = apps.get_model("core", "Authenticator")
    for pk, key in list(Device.objects.filter(authenticator=None).values_list("pk", "key")):
        # Raw, which stores the new row and leaves its parent's alone.
        Authenticator(totpdevice_ptr_id=pk, sealed_key=seal(key, PURPOSE)).save_base(raw=True)
        Device.objects.filter(pk=pk).update(key="sealed")


def unseal_keys(apps: Any, schema_editor: Any) -> None:
    Device = apps.get_model("otp_totp", "TOTPDevice")
    for each in apps.get_model("core", "Authenticator").objects.all():
        Device.objects.filter(pk=each.pk).update(key=unseal(each.sealed_key, PURPOSE))
    schema_editor.execute("DELETE FROM core_authenticator")


def empty_log(apps: Any, schema_editor: Any) -> None:
    """`secure_delete` overwrites the keys, but only once SQLite's log is written back."""
    connection = schema_editor.connection
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")


class Migration(migrations.Migration):
    atomic = False
    dependencies = [("core", "0002_generations_and_authenticators")]
    operations = [
        migrations.RunPython(seal_keys, unseal_keys, atomic=True),
        migrations.RunPython(empty_log, migrations.RunPython.noop),
    ]
