import hashlib
import re
import subprocess
import wave
from array import array
from datetime import timedelta
from io import BytesIO
from pathlib import Path
from urllib.parse import urljoin
from zipfile import ZipFile

import av
import pytest
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from coding.allocation.offers import take_next_case
from core.models import AuditEvent
from tests.browser.fixtures import serious_axe_findings
from tests.coding.quality.test_field_quality import answer, ask_again, code_all
from tests.coding.work import code_next, physicians
from tests.factories import make_report, make_user
from va_field.erasure.actions import erase_death
from va_field.models import Attachment
from va_field.reports import recordings, transcoding
from va_field.reports.attachments import announce, attach_file, store_bytes
from va_field.tasks import convert_recordings

SOUND = Path(__file__).with_name("sound")
AMR, WIDE_AMR = ((SOUND / name).read_bytes() for name in ("synthetic.amr", "synthetic.awb"))
SECONDS = 7.54


def repacked(container, codec=None, **options):
    """The AMR file in another container: its own frames, or a tone as long in another codec."""
    file = BytesIO()
    with av.open(BytesIO(AMR)) as source, av.open(file, "w", container, options=options) as target:
        if codec:
            stream = target.add_stream(codec, rate=48_000, layout="stereo")
            frame = av.AudioFrame("s16", "mono", int(8000 * SECONDS))
            frame.planes[0].update(array("h", [9000] * 10 + [-9000] * 10) * (frame.samples // 20))
            frame.sample_rate = 8000
            target.mux([*stream.encode(frame), *stream.encode(None)])
        else:
            stream = target.add_stream_from_template(source.streams.audio[0], opaque=True)
            for packet in filter(lambda each: each.size, source.demux()):
                packet.stream = stream
                target.mux(packet)
    return file.getvalue()


def transcoded(content):
    copy = BytesIO()
    return transcoding.write_mp3(BytesIO(content), copy), copy.getvalue()


def heard(mp3):
    """Its length in seconds, and its loudest sample."""
    with av.open(BytesIO(mp3), format="mp3") as file:
        frames = list(file.decode())
    return sum(f.samples / f.sample_rate for f in frames), max(f.to_ndarray().max() for f in frames)


def attach(report, content=AMR):
    return attach_file(
        actor=None, interview=report.interview, name="a.amr", stream=BytesIO(content)
    )


def converted(recording):
    convert_recordings()
    return Attachment.objects.get(pk=recording.pk)


@pytest.fixture
def in_process(monkeypatch):
    """Spares a test the start of a process."""

    def transcode(recording, copy):
        with recording.file.open("rb") as original:
            return transcoding.write_mp3(BytesIO(original.read()), copy)

    monkeypatch.setattr(recordings, "_transcode", transcode)


@pytest.mark.parametrize(
    ("make", "seconds", "browsers_play"),
    [
        pytest.param(lambda: AMR, SECONDS, False, id="AMR-NB"),
        pytest.param(lambda: WIDE_AMR, 4, False, id="AMR-WB"),
        pytest.param(lambda: AMR[:2000], 1.24, False, id="AMR that stops within a frame"),
        pytest.param(lambda: repacked("3gp"), SECONDS, False, id="AMR in 3GP"),
        pytest.param(lambda: repacked("3gp", brand="mp42"), SECONDS, False, id="AMR in MP4"),
        pytest.param(lambda: repacked("webm", "libopus", live="1"), SECONDS, True, id="tablet"),
        pytest.param(lambda: repacked("ogg", "libopus"), SECONDS, True, id="Ogg"),
        pytest.param(lambda: repacked("ipod", "aac"), SECONDS, True, id="M4A"),
        pytest.param(lambda: repacked("adts", "aac"), SECONDS, True, id="AAC"),
        pytest.param(lambda: repacked("mp3", "libmp3lame"), SECONDS, True, id="MP3"),
        pytest.param(lambda: repacked("wav", "pcm_s16le"), SECONDS, True, id="WAV"),
    ],
)
def test_every_accepted_format_becomes_mp3_of_the_same_length(make, seconds, browsers_play):
    outcome, mp3 = transcoded(make())
    length, loudest = heard(mp3)
    assert (outcome.whole, outcome.browsers_play_original) == (True, browsers_play)
    assert [length, outcome.seconds] == pytest.approx([seconds] * 2, abs=0.1)
    assert loudest > 0.1


@pytest.mark.parametrize("content", [b"#!AMR\n", b"OggS" + bytes(99), b"\0\0\0\x18ftyp3gp4", b""])
def test_a_file_without_sound_gives_none(content):
    assert transcoded(content)[0].seconds == 0


def test_a_damaged_or_overlong_recording_is_not_passed_off_as_whole(monkeypatch):
    spoilt = AMR[:3206] + b"\x64" * 500 + AMR[3206:]
    cut_short = repacked("webm", "libopus")
    for content in (spoilt, cut_short[: len(cut_short) // 2]):
        outcome, _ = transcoded(content)
        assert outcome.seconds > 2
        assert not outcome.whole
    monkeypatch.setattr(transcoding, "MAX_SECONDS", 2)
    outcome, mp3 = transcoded(AMR)
    assert (round(heard(mp3)[0]), outcome.whole) == (2, False)


def test_a_playlist_is_not_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with wave.open("other.wav", "wb") as other:
        other.setparams((1, 2, 8000, 0, "NONE", ""))
        other.writeframes(bytes(16_000))
    assert transcoded(b"ffconcat version 1.0\nfile other.wav\n")[0].seconds == 0


def test_an_imported_recording_is_converted_on_arrival(
    command, tmp_path, django_capture_on_commit_callbacks
):
    with ZipFile(tmp_path / "va.zip", "w") as archive:
        archive.writestr("va.csv", "KEY,Id10019,Id10476_audio\na,male,1.amr\n")
        archive.writestr("media/1.amr", AMR)
    with django_capture_on_commit_callbacks(execute=True):
        command("import_reports", tmp_path / "va.zip")
    recording = Attachment.objects.get()
    assert (recording.playback, recording.length_text) == ("ready", "0:07")
    with recording.file.open() as original, recording.copy.open() as copy:
        assert original.read() == AMR
        assert heard(copy.read())[0] == pytest.approx(SECONDS, abs=0.1)


def test_a_tablets_upload_does_not_depend_on_the_broker(
    db, in_process, monkeypatch, django_capture_on_commit_callbacks
):
    def refuse(*_):
        raise ConnectionError

    interview, digest = make_report().interview, hashlib.sha256(AMR).hexdigest()
    entry = {"sha256": digest, "kind": "audio", "content_type": "audio/webm", "size": len(AMR)}
    announce(interview, [entry])
    recording = converted(interview.attachments.get())
    assert recording.attempts == 0
    monkeypatch.setattr(recordings.current_app, "signature", refuse)
    with django_capture_on_commit_callbacks(execute=True):
        store_bytes(actor=None, attachment=recording, stream=BytesIO(AMR))
    assert converted(recording).playback == "ready"


@pytest.mark.parametrize("root", ["/coding", "/api/v1"])
def test_the_copy_is_served_in_parts_under_the_originals_rule(root, in_process, client_of, api_of):
    recording, (owner, other) = attach(make_report()), physicians(2)
    review, client = take_next_case(actor=owner), client_of(owner)
    url = f"{root}/reviews/{review.uuid}/media/{recording.sha256}/"
    assert client.get(f"{url}?as=mp3").status_code == 404
    with converted(recording).copy.open() as copy:
        mp3 = copy.read()
    assert client.get(url).getvalue() == AMR
    for wanted, part in {"100-199": mp3[100:200], "100-": mp3[100:], "-50": mp3[-50:]}.items():
        sent = client.get(f"{url}?as=mp3", headers={"Range": f"bytes={wanted}"})
        assert (sent.status_code, sent["Content-Type"]) == (206, "audio/mpeg")
        assert sent.getvalue() == part
    assert AuditEvent.objects.filter(action="attachment.read").count() == 4
    for form in ("mp3", "player"):
        assert client_of(other).get(f"{url}?as={form}").status_code == 404
    [listed] = api_of(owner).get(f"/api/v1/reviews/{review.uuid}/").json()["report"]["attachments"]
    assert (listed["playback"], listed["seconds"]) == ("ready", 7)


def test_supervisors_and_coordinators_pages_play_the_copy(in_process, client_of):
    report = make_report()
    answer(ask_again(report, make_user("interviewer")))
    converted(attach(report))
    interview = report.interview
    code_all("C34", "C34")
    for role, url in [
        ("supervisor", reverse("va_field:report", args=[interview.uuid])),
        ("supervisor", reverse("coding:pair", args=[interview.death.uuid])),
        ("coordinator", reverse("coding:case", args=[interview.case.uuid])),
    ]:
        client = client_of(make_user(role))
        page = client.get(url).text
        assert "core/player.js" in page
        [source] = re.findall(r'<audio [^>]*src="([^"]+)"', page)
        assert client.get(urljoin(url, source))["Content-Type"] == "audio/mpeg"


def test_a_physician_is_told_why_there_is_no_player(db, in_process, client_of):
    attach(make_report(), b"#!AMR\n")
    review = take_next_case(actor=make_user("physician"))
    client, url = client_of(review.physician), f"/coding/reviews/{review.uuid}/"
    for words in ("is being prepared", "cannot be played: the file is damaged"):
        page = client.get(url).text
        assert words in page
        assert 'download="recording.amr"' in page
        assert "<audio" not in page
        convert_recordings()


def test_a_stalled_conversion_holds_up_no_other_and_is_tried_again(db, in_process, monkeypatch):
    stalled, other = attach(make_report()), attach(make_report())
    transcode = recordings._transcode

    def stall_once(recording, copy):
        if recording == stalled and not recording.attempts:
            raise subprocess.TimeoutExpired("transcoding", 240)
        return transcode(recording, copy)

    monkeypatch.setattr(recordings, "_transcode", stall_once)
    assert [converted(each).playback for each in (stalled, other)] == ["delayed", "ready"]
    later = timezone.now() + timedelta(minutes=6)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert converted(stalled).playback == "ready"


def test_a_recording_that_somebody_waits_for_goes_first(db, client_of):
    _, wanted = attach(make_report()), attach(make_report())
    url = f"/reports/{wanted.interview.uuid}/media/{wanted.sha256}/?as=player&shown=waiting"
    assert client_of(make_user("supervisor")).get(url).status_code == 204
    assert recordings._due().first() == wanted
    assert not AuditEvent.objects.filter(action="attachment.read").exists()


def test_a_lost_copy_is_made_again(db, in_process, client_of):
    recording = converted(attach(make_report()))
    default_storage.delete(recording.copy.name)
    client = client_of(make_user("supervisor"))
    url = f"/reports/{recording.interview.uuid}/media/{recording.sha256}/?as=mp3"
    assert client.get(url).status_code == 404
    convert_recordings()
    assert heard(client.get(url).getvalue())[1] > 0.1


@pytest.mark.parametrize("during", [False, True])
def test_erasure_leaves_no_copy(
    during, db, in_process, monkeypatch, django_capture_on_commit_callbacks
):
    interview, transcode = attach(make_report()).interview, recordings._transcode

    def erase():
        with django_capture_on_commit_callbacks(execute=True):
            assert erase_death(actor=None, death=interview.death)

    def transcode_and_erase(recording, copy):
        outcome = transcode(recording, copy)
        erase()
        return outcome

    if during:
        monkeypatch.setattr(recordings, "_transcode", transcode_and_erase)
    convert_recordings()
    if not during:
        assert len(default_storage.listdir(interview.folder)[1]) == 2
        erase()
    assert not default_storage.exists(interview.folder)


def test_cases_coded_without_their_recording_can_be_found(db, in_process, api_of):
    def coded(content, *, converted_first):
        report = make_report()
        attach(report, content)
        if converted_first:
            convert_recordings()
        for physician in pair:
            code_next(physician, "A16")
        return report.interview.case.reference

    pair = physicians(2)
    coded(AMR, converted_first=True)
    coded(repacked("ogg", "libopus"), converted_first=False)
    unheard = [coded(b"#!AMR\n", converted_first=True), coded(AMR, converted_first=False)]
    api = api_of(make_user("coordinator"))
    for _ in range(2):
        found = api.get("/api/v1/coordination/cases/?unheard=true").json()["results"]
        assert [case["reference"] for case in found] == unheard[::-1]
        convert_recordings()


@pytest.mark.browser
def test_a_physician_hears_an_amr_narrative_by_keyboard(page_of, monkeypatch):
    monkeypatch.setattr(recordings, "_wake_worker", lambda: None)
    report = make_report(narrative="")
    attach(report)
    attach(report, repacked("webm", "libopus", live="1"))
    review = take_next_case(actor=make_user("physician"))
    page = page_of(review.physician)
    page.goto(f"/coding/reviews/{review.uuid}/")
    amr, webm = (page.get_by_role("group", name=f"Recording {n}") for n in (1, 2))
    expect(amr).to_contain_text("is being prepared")
    webm.get_by_role("button", name="1.5×").press("Enter")
    convert_recordings()

    for recording in (webm, amr):
        expect(recording).to_contain_text("Length 0:07", timeout=20_000)
        expect(recording.get_by_role("button", pressed=True)).to_have_text("1.5×")
        audio = recording.locator("audio")
        audio.press("Space")
        page.wait_for_function("audio => audio.currentTime > 0", arg=audio.element_handle())
        audio.evaluate("audio => audio.pause()")
        state = audio.evaluate("a => [a.duration, a.seekable.end(0), a.playbackRate]")
        assert state == pytest.approx([SECONDS, SECONDS, 1.5], abs=0.2)
    amr.get_by_role("button", name="Forward 10 s").press("Enter")
    page.wait_for_function("a => a.currentTime > 7 && !a.seeking", arg=audio.element_handle())
    amr.get_by_role("button", name="Back 10 s").press("Space")
    expect(audio).to_have_js_property("currentTime", 0)
    assert serious_axe_findings(page) == []
