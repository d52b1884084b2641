"""Turns a recording into MP3 with PyAV, from standard input to standard output.

It runs as a process of its own, so that a file which crashes or stalls FFmpeg harms nothing else.
"""

import json
import sys
from collections.abc import Iterator
from itertools import chain, groupby
from typing import IO, TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from av import AudioFrame, AudioStream, Packet
    from av.container import InputContainer

MAX_SECONDS = 3 * 3600
# Enough for speech. At a constant bit rate, a browser seeks to the exact second.
SAMPLE_RATE, BIT_RATE = 16_000, 32_000
# FFmpeg also reads playlists, which would have it open other files and addresses.
_ONLY_RECORDINGS = {
    "format_whitelist": "amr,mov,matroska,ogg,wav,aac,mp3",
    "protocol_whitelist": "none",
}
_BROWSER_CODECS = ("opus", "vorbis", "aac", "mp3", "flac", "pcm_")
# AMR's frame types for a pause, which FFmpeg's decoders refuse.
_AMR_PAUSES = {"amr_nb": (8, 15), "amr_wb": (9, 15)}
_AMR_FRAMES_A_SECOND = 50
# A recorder that is stopped abruptly spoils its last packet, and loses no word.
_HARMLESS_PACKETS, _HARMLESS_SECONDS = 2, 2


class Outcome(NamedTuple):
    seconds: float = 0  # none if there is no sound to be had
    whole: bool = False
    browsers_play_original: bool = False


def write_mp3(original: IO[bytes], copy: IO[bytes]) -> Outcome:
    """Whatever can be decoded is written, up to `MAX_SECONDS`. Both files must be seekable."""
    import av

    try:
        source = av.open(original, "r", options=_ONLY_RECORDINGS, metadata_errors="ignore")
    except (av.FFmpegError, OSError):  # a damaged index can ask for an impossible seek
        return Outcome()
    with source:
        if not source.streams.audio or source.streams.audio[0].codec_context is None:
            return Outcome()
        sound = _Sound(source)
        with av.open(copy, "w", format="mp3") as target:
            stream = target.add_stream("libmp3lame", rate=SAMPLE_RATE, layout="mono")
            assert isinstance(stream, av.AudioStream)
            stream.bit_rate = BIT_RATE
            for frame in _resampled(sound.frames()):
                target.mux(stream.encode(frame))
            target.mux(stream.encode(None))
        return Outcome(sound.seconds, sound.whole, sound.codec.startswith(_BROWSER_CODECS))


class _Sound:
    """A file's first sound track, and how much of it has been decoded."""

    def __init__(self, source: "InputContainer") -> None:
        self.source = source
        self.track: AudioStream = source.streams.audio[0]
        self.codec: str = self.track.codec_context.codec.canonical_name
        self.seconds, self.spoilt, self.reached_end = 0.0, 0, False

    @property
    def whole(self) -> bool:
        missing = self._stated_seconds() - self.seconds
        return (
            self.reached_end and self.spoilt <= _HARMLESS_PACKETS and missing <= _HARMLESS_SECONDS
        )

    def frames(self) -> Iterator["AudioFrame"]:
        from av import FFmpegError

        try:
            for packet in self.source.demux(self.track):
                for frame in self._decoded(packet):
                    if self.seconds >= MAX_SECONDS:
                        return
                    self.seconds += frame.samples / frame.sample_rate
                    yield frame
        except FFmpegError:
            return
        self.reached_end = True

    def _decoded(self, packet: "Packet[Any]") -> list["AudioFrame"]:
        from av import FFmpegError

        pauses = _AMR_PAUSES.get(self.codec)
        if pauses and packet.size and (bytes(packet)[0] >> 3) & 15 in pauses:
            return [_pause(self.track.sample_rate)]
        try:
            return self.track.decode(packet)
        except FFmpegError:
            self.spoilt += 1
            return []

    def _stated_seconds(self) -> float:
        """For the other formats, FFmpeg's duration may be a guess from the file's size."""
        from av import time_base

        states_it = self.source.format.name.startswith(("mov", "matroska"))
        return (self.source.duration or 0) / time_base if states_it else 0


def _pause(sample_rate: int) -> "AudioFrame":
    from av import AudioFrame

    frame = AudioFrame("fltp", "mono", sample_rate // _AMR_FRAMES_A_SECOND)
    frame.planes[0].update(bytes(frame.planes[0].buffer_size))
    frame.sample_rate = sample_rate
    return frame


def _resampled(frames: Iterator["AudioFrame"]) -> Iterator["AudioFrame"]:
    """A resampler takes one kind of frame, and the kind can change within a file."""
    from av import AudioResampler

    for _, alike in groupby(frames, lambda f: (f.format.name, f.layout.name, f.sample_rate)):
        resampler = AudioResampler("fltp", "mono", SAMPLE_RATE)
        for frame in chain(alike, [None]):
            if frame:
                frame.pts = None
            for resampled in resampler.resample(frame):
                resampled.pts = None
                yield resampled


if __name__ == "__main__":
    outcome = write_mp3(sys.stdin.buffer, sys.stdout.buffer)
    sys.stderr.write(f"\n{json.dumps(outcome)}")
