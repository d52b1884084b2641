"""Kombu's broker in a folder, mended so that a message is whole or absent.

Kombu's own leaves an empty file when the disk is full, and each such file stops a worker.
"""

import time
from pathlib import Path
from typing import Any
from uuid import uuid4

from kombu.exceptions import ChannelError
from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        # Readers take NAME.QUEUE.msg, in order of name.
        draft = Path(self.data_folder_out, f"{time.time_ns()}_{uuid4()}.draft")
        try:
            draft.write_text(dumps(payload), "utf-8")
            draft.rename(draft.with_suffix(f".{queue}.msg"))
        except OSError as error:
            draft.unlink(missing_ok=True)
            raise ChannelError(f"Cannot write a message: {error.strerror}") from error

    def _get(self, queue: str) -> Any:  # type: ignore[override]
        while True:
            try:
                return super()._get(queue)
            except ValueError:
                continue  # Emptied by a power cut, and now deleted. The sweep sends its job again.


class Transport(filesystem.Transport):
    Channel = Channel
