"""Media that is whole or absent, through a crash, a power cut or a full disk."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import FileSystemStorage

INCOMING = ".incoming"
ABANDONED_AFTER_SECONDS = 3600


class _Written(File):
    """Django moves a file that has this method, and copies any other."""

    def temporary_file_path(self) -> str:
        return str(self.name)


class DurableStorage(FileSystemStorage):
    """A file gets its name only once all of it is on disk."""

    def _save(self, name: str, content: "File[Any]") -> str:
        incoming = Path(self.location, INCOMING)
        incoming.mkdir(parents=True, exist_ok=True)
        _delete_abandoned(incoming)
        draft = incoming / uuid4().hex
        try:
            with draft.open("wb") as file:
                for chunk in content.chunks():
                    file.write(chunk.encode() if isinstance(chunk, str) else chunk)
                file.flush()
                flush_to_disk(file.fileno())
            name = super()._save(name, _Written(None, str(draft)))  # type: ignore[misc]
        finally:
            draft.unlink(missing_ok=True)
        for folder in Path(name).parents:
            sync_folder(Path(self.location, folder))
        return name


def _delete_abandoned(incoming: Path) -> None:
    for draft in incoming.iterdir():
        with suppress(FileNotFoundError):
            if draft.stat().st_mtime < time.time() - ABANDONED_AFTER_SECONDS:
                draft.unlink()


def flush_to_disk(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the disk's own cache. Some file systems cannot do more.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
