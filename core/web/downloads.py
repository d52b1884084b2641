import re
from collections.abc import Iterable, Iterator, Sequence

from django.db.models.fields.files import FieldFile
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from core.tables.writer import csv_lines

CHUNK = 1 << 16
CSV = "text/csv; charset=utf-8"


def file_download(
    filename: str, content: bytes | Iterable[bytes] | Iterable[str], content_type: str
) -> HttpResponseBase:
    """A file for the browser to save. Content that comes in pieces is sent as it is made."""
    response = HttpResponse if isinstance(content, bytes) else StreamingHttpResponse
    headers = {"Content-Disposition": content_disposition_header(True, filename)}
    return response(content, content_type=content_type, headers=headers)


def csv_download(
    filename: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> HttpResponseBase:
    return file_download(filename, csv_lines(header, rows), CSV)


def media_response(request: HttpRequest, file: FieldFile, content_type: str) -> HttpResponseBase:
    """A stored file, or the part that a Range header asks for: without that, audio cannot seek."""
    size = file.size
    wanted = _range_wanted(request.headers.get("Range", ""), size)
    first, last = wanted or (0, size - 1)
    if wanted and first > last:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})

    def chunks() -> Iterator[bytes]:
        with file.open("rb") as stream:
            stream.seek(first)
            for at in range(first, last + 1, CHUNK):
                yield stream.read(min(CHUNK, last + 1 - at))

    headers = {"Accept-Ranges": "bytes", "Content-Length": str(last + 1 - first)}
    if wanted:
        headers["Content-Range"] = f"bytes {first}-{last}/{size}"
    return StreamingHttpResponse(
        chunks(), status=206 if wanted else 200, content_type=content_type, headers=headers
    )


def _range_wanted(header: str, size: int) -> tuple[int, int] | None:
    """The first and last byte. A header that is not one range gets the whole file."""
    if span := re.fullmatch(r"bytes=(\d{1,12})-(\d{0,12})", header):
        return int(span[1]), min(int(span[2] or size), size - 1)
    if tail := re.fullmatch(r"bytes=-(\d{1,12})", header):
        return max(size - int(tail[1]), 0), size - 1
    return None
