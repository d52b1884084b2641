"""What a web process or worker does before it starts."""

import os
from pathlib import Path

from django.conf import settings
from django.db import connection

from config.server.logs import log_what_python_would_print
from core.errors import Refusal


def prepare_to_run() -> None:
    deployed = settings.BEHIND_TLS and connection.vendor == "postgresql"
    if deployed and not os.environ.get("CAUSEWAY_SECRET_KEY"):
        raise Refusal(
            "Set CAUSEWAY_SECRET_KEY to one value on every machine: a key generated here would "
            "differ from the others'. A programme that is already running keeps its key, which is "
            "in the file secret_key in its first home."
        )
    if os.environ.get("CAUSEWAY_MEDIA") and not Path(settings.MEDIA_ROOT).is_dir():
        raise Refusal(
            f"CAUSEWAY_MEDIA names {settings.MEDIA_ROOT}, which is not a folder. "
            "Mount the shared storage, or create the folder."
        )
    log_what_python_would_print()
