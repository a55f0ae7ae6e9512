"""Common Crawl's WET files: each conversion record is a document, with its URL and date."""

from collections.abc import Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, MAX_RECORD_SIZE
from corpusdb.formats.common.extracted import Document, Extracted
from corpusdb.inputs.streams import Input

_METADATA_HEADERS = {"id": "WARC-Record-ID", "url": "WARC-Target-URI", "date": "WARC-Date"}
_QUOTED_CHARS = 80  # of the library's message


class Wet(Extracted):
    name = "wet"
    suffixes = (".wet", ".warc")
    is_binary = True  # its records are counted in bytes, and each is decoded by itself
    is_one_document = False
    reflows = False
    bytes_per_token = 6

    def documents(self, file: Input) -> Iterator[Document]:
        """A conversion record holds the plain text of a page. Records of other types are checked and passed over."""
        from warcio.archiveiterator import WARCIterator
        from warcio.exceptions import ArchiveLoadFailed

        number = 0
        try:
            with file.open() as stream:
                records = WARCIterator(stream, no_record_parse=True)
                for record in records:
                    number += 1
                    if record.rec_type == "response":
                        raise InputError(file.name, None, "a WARC file of whole pages. Load its WET file instead.")
                    data = record.raw_stream.read(MAX_RECORD_BYTES)
                    if len(data) != record.length:
                        raise ArchiveLoadFailed(f"it is cut off, or over {MAX_RECORD_SIZE}")
                    if record.rec_type == "conversion":
                        headers = record.rec_headers
                        metadata = {name: headers.get_header(header) for name, header in _METADATA_HEADERS.items()}
                        yield Document(data.decode(errors="replace"), metadata)
                if records.err_count:
                    raise ArchiveLoadFailed("a record is longer than its Content-Length")
        except ArchiveLoadFailed as error:
            cause = str(error)[:_QUOTED_CHARS].strip()
            reason = f"not a whole WET file, near record {number} ({cause}). Fetch it again."
            raise InputError(file.name, None, reason) from None
