import errno
from pathlib import Path

import pytest
from kombu import Connection
from kombu.exceptions import ChannelError

import config.celery  # noqa: F401


@pytest.fixture
def channel(tmp_path):
    folders = {"data_folder_in": str(tmp_path), "data_folder_out": str(tmp_path)}
    with Connection("filesystem://localhost", transport_options=folders) as connection:
        yield connection.channel()


def test_an_empty_message_is_dropped_and_the_rest_come_in_order(channel, tmp_path):
    (tmp_path / "0_emptied.jobs.msg").touch()
    for number in range(3):
        channel._put("jobs", {"number": number})
    assert [channel._get("jobs")["number"] for _ in range(3)] == [0, 1, 2]
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_no_half_message(channel, tmp_path, monkeypatch):
    def run_out(path, *_):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", run_out)
    with pytest.raises(ChannelError, match="No space"):
        channel._put("jobs", {})
    assert not list(tmp_path.iterdir())
