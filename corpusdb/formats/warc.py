"""Web archives: the pages of a WARC file, or the plain text of Common Crawl's WET files, with their URLs and dates."""

import io
import re
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar, NamedTuple

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, MAX_RECORD_SIZE, Format, ReadContext
from corpusdb.formats.common.extracted import Caveat, Document, Extracted, Metadata, Postponed
from corpusdb.formats.html.page import as_utf8, extract_page, wants_main_text
from corpusdb.inputs.streams import READ_BYTES, Input

_METADATA_HEADERS = {"id": "WARC-Record-ID", "url": "WARC-Target-URI", "date": "WARC-Date"}
_QUOTED_CHARS = 80  # of the library's message
_PAGE_TYPES = ("text/html", "application/xhtml+xml")
_MAX_HTTP_HEAD_BYTES = 1 << 16
_ANY_ZLIB_HEADER = 32 + zlib.MAX_WBITS  # gzip's or zlib's own
_NO_ZLIB_HEADER = -zlib.MAX_WBITS


class _Record(NamedTuple):
    number: int  # in its file, from 1
    kind: str  # its WARC-Type
    content_type: str
    metadata: Metadata
    data: bytes  # no more than `MAX_RECORD_BYTES` of it
    is_too_long: bool


class _Payload(NamedTuple):
    """What a server sent, and the headers that say how to read it, in lower case."""

    body: bytes
    content_type: str
    content_encoding: str = ""
    transfer_encoding: str = ""


class Wet(Extracted):
    """Each conversion record holds the plain text of a page."""

    name = "wet"
    suffixes: ClassVar[tuple[str, ...]] = (".wet",)
    is_binary = True  # its records are counted in bytes, and each is decoded by itself
    is_one_document = False
    reflows = False
    bytes_per_token = 6

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        """The two kinds of archive start alike, so the first record with any content tells them apart."""
        if "format" in options:
            return self
        for record in _records(file):
            if record.kind == "conversion":
                return Wet()
            if record.kind in ("request", "response", "resource"):
                return Warc()
        return Wet()

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document | Postponed | Caveat]:
        for record in _records(file):
            if record.kind == "response":
                raise InputError(file.name, None, "a WARC file of whole pages. Pass --format warc.")
            if record.kind == "conversion":
                if record.is_too_long:
                    raise _fault(file.name, record, f"is over {MAX_RECORD_SIZE}")
                yield Document(record.data.decode(errors="replace"), record.metadata)


class Warc(Wet):
    """Each response with the status 200 and a type of HTML holds a page."""

    name = "warc"
    suffixes = (".warc",)
    reflows = True
    bytes_per_token = 100

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document | Postponed | Caveat]:
        main_text = wants_main_text(file, context, by_default=True)
        others = 0
        for record in _records(file):
            if record.kind not in ("response", "resource"):
                continue
            payload = _payload_of(record)
            if payload and _is_page(payload):
                extract = partial(_extract, file.name, record._replace(data=b""), payload, main_text)
                yield Postponed(len(payload.body), extract)
            elif record.kind == "response":
                others += 1
        if others:
            yield Caveat(f"responses that are passed over, as errors, redirects or other than HTML: {others:,}")


def _records(file: Input) -> Iterator[_Record]:
    """All the records of an archive. One that is cut off is an error."""
    from warcio.archiveiterator import WARCIterator
    from warcio.exceptions import ArchiveLoadFailed

    number = 0
    try:
        with file.open() as stream:
            records = WARCIterator(stream, no_record_parse=True)
            for number, record in enumerate(records, 1):
                if record.length is None:
                    raise ArchiveLoadFailed("a record has no Content-Length")
                data = record.raw_stream.read(min(record.length, MAX_RECORD_BYTES))
                rest = sum(map(len, iter(partial(record.raw_stream.read, READ_BYTES), b"")))
                if len(data) + rest != record.length:
                    raise ArchiveLoadFailed("it is cut off")
                metadata = _metadata(record.rec_headers)
                yield _Record(number, record.rec_type, record.content_type or "", metadata, data, is_too_long=rest > 0)
            if records.err_count:
                raise ArchiveLoadFailed("a record is longer than its Content-Length")
    except ArchiveLoadFailed as error:
        cause = str(error)[:_QUOTED_CHARS].strip()
        reason = f"not a whole WET or WARC file, near record {number} ({cause}). Fetch it again."
        raise InputError(file.name, None, reason) from None


def _metadata(headers: Any) -> Metadata:
    return {name: headers.get_header(header) for name, header in _METADATA_HEADERS.items()}


def _payload_of(record: _Record) -> _Payload | None:
    """None unless the server answered that all was well."""
    from warcio.statusandheaders import StatusAndHeadersParser

    if record.kind == "resource":
        is_from_web = (record.metadata["url"] or "").startswith("http")  # crawlers store their logs as resources too
        return _Payload(record.data, record.content_type.lower()) if is_from_web else None
    if not re.match(rb"HTTP/[\d.]+ +200\b", record.data):
        return None
    head = io.BytesIO(record.data[:_MAX_HTTP_HEAD_BYTES])
    headers = StatusAndHeadersParser([], verify=False).parse(head)
    return _Payload(
        body=record.data[head.tell() :],
        content_type=headers.get_header("Content-Type", "").lower(),
        content_encoding=headers.get_header("Content-Encoding", "").lower(),
        transfer_encoding=headers.get_header("Transfer-Encoding", "").lower(),
    )


def _is_page(payload: _Payload) -> bool:
    if payload.content_type:
        return payload.content_type.startswith(_PAGE_TYPES)
    return bool(re.match(rb"(?i)\s*<(!doctype\s+html|html)", payload.body))


def _extract(name: str, record: _Record, payload: _Payload, main_text: bool) -> Document:
    body = _decoded(payload)
    if body is None:
        raise _fault(name, record, f"cannot be unpacked as {payload.content_encoding}")
    if record.is_too_long or len(body) > MAX_RECORD_BYTES:
        raise _fault(name, record, f"is over {MAX_RECORD_SIZE}")
    label = re.search(r"charset\s*=\s*[\"']?([\w:.-]+)", payload.content_type)
    try:
        page = extract_page(name, as_utf8(body, label[1] if label else ""), main_text=main_text)
    except InputError as error:
        raise _fault(name, record, f"is {error.reason.removesuffix('. Mend it.')}") from None
    return Document(page.text, record.metadata | {"title": page.metadata.get("title")})


def _decoded(payload: _Payload) -> bytes | None:
    """The body, unchunked and unpacked up to just past the limit. None if it cannot be."""
    from warcio.bufferedreaders import ChunkedDataReader

    body = payload.body
    if "chunked" in payload.transfer_encoding:
        body = ChunkedDataReader(io.BytesIO(body)).read()
    if payload.content_encoding not in ("gzip", "x-gzip", "deflate", "br", "zstd", "compress"):
        return body
    if unpacked := _unpacked(body, payload.content_encoding):
        return unpacked
    is_plain_after_all = re.match(rb"(\xef\xbb\xbf)?\s*(<|$)", body)  # some crawlers unpack it, and keep the header
    return body if is_plain_after_all else None


def _unpacked(body: bytes, content_encoding: str) -> bytes | None:
    import pyarrow as pa

    if content_encoding in ("br", "zstd"):
        try:
            stream = pa.CompressedInputStream(pa.BufferReader(body), content_encoding.replace("br", "brotli"))
            return stream.read(MAX_RECORD_BYTES + 1)
        except OSError:
            return None
    for header in (_ANY_ZLIB_HEADER, _NO_ZLIB_HEADER):
        try:
            return zlib.decompressobj(header).decompress(body, MAX_RECORD_BYTES + 1)
        except zlib.error:
            continue
    return None


def _fault(name: str, record: _Record, cause: str) -> InputError:
    reason = f"record {record.number}, of {record.metadata['url']}, {cause}. Pass --on-error skip to leave it out."
    return InputError(name, None, reason)
