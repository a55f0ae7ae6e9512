"""Object stores, through fsspec. Credentials come from the environment, and are never part of a name."""

import glob
import hashlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from corpusdb.errors import CorpusdbError, InputError, MachineError, UsageError

BLOCK_BYTES = 8 << 20  # fetched or sent at a time
PART_BYTES = 64 << 20  # S3 takes at most 10,000 parts, so an export may have 670 GB
Stamp = tuple[int, int, int]
_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
_VERSIONS = ("ETag", "etag", "generation", "md5Hash", "mtime", "LastModified", "last_modified", "created")


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


def check(url: str) -> None:
    """Refuse a URL that could carry a secret into the log, or that nothing installed can read."""
    scheme, _, rest = url.partition("://")
    if "@" in rest.partition("/")[0] or re.search(r"\?[\w-]+=", rest):
        raise UsageError(f"a {scheme}:// name may hold no credentials or query. Put them in the environment.")
    _store(url)


def _store(url: str) -> Any:
    import fsspec

    scheme = url.partition("://")[0]
    try:
        return fsspec.filesystem(scheme, use_listings_cache=False)
    except ImportError as error:
        remedy = "Install it with: pip install 'corpusdb[s3]'" if scheme.startswith("s3") else str(error)
        raise UsageError(f"{scheme}:// needs a further package. {remedy}") from None
    except (ValueError, TypeError):
        raise UsageError(f"{scheme}:// is no kind of object store that fsspec knows. Check the name.") from None


@contextmanager
def _asking(url: str) -> Iterator[None]:
    """The store's client has already tried again where that can help, so what is left fails the job."""
    try:
        yield
    except CorpusdbError:
        raise
    except Exception as error:
        if type(error).__name__ == "FileExpired":
            raise _replaced(url) from None
        # The store's own message may quote the key id, so it is left out where access is refused.
        reason = "access is refused" if isinstance(error, PermissionError) else f"{type(error).__name__}: {error}"
        raise MachineError(f"{url}: {reason}. Check the name, the credentials and the network, then rerun.") from None


def _replaced(url: str) -> CorpusdbError:
    return CorpusdbError(f"{url}: changed while it was being read. Rerun when its writer has finished.")


def _stamp(details: dict[str, Any]) -> Stamp:
    version = next((str(details[key]) for key in _VERSIONS if details.get(key)), "").strip('"')
    return details["size"], int(hashlib.sha256(version.encode()).hexdigest()[:15], 16), 0


def listed(url: str) -> Iterator[tuple[str, str, Stamp]]:
    """The object, or those under a prefix or a pattern, by name: URL, path below the prefix ("" if named), stamp."""
    import fsspec.utils

    store, scheme = _store(url), url.partition("://")[0]
    path = store._strip_protocol(url)
    with _asking(url):
        with suppress(FileNotFoundError):
            if not url.endswith("/") and (details := store.info(path))["type"] == "file":
                yield url, "", _stamp(details)
                return
        is_pattern = glob.has_magic(path)
        prefix = re.split(r"[*?\[]", path)[0].rpartition("/")[0] if is_pattern else path
        if not store.exists(prefix.partition("/")[0] or "/"):
            raise UsageError(f"{url}: no such bucket, or no access to it. Check the name and the credentials.")
        found = store.find(prefix, detail=True)  # every page of the listing
    matches = re.compile(fsspec.utils.glob_translate(path)).match if is_pattern else bool
    for name, details in sorted(found.items(), key=lambda item: item[0].split("/")):
        if details["type"] == "file" and not name.endswith("/") and name.startswith(f"{prefix}/"):
            folders = (name[: slash.start()] for slash in re.finditer("/", name))
            if matches(name) or any(map(matches, folders)):
                yield f"{scheme}://{name}", name[len(prefix) + 1 :], _stamp(details)


def stamp_of(url: str) -> Stamp | None:
    """None if there is no such object."""
    with _asking(url), suppress(FileNotFoundError):
        return _stamp(_store(url).info(url))
    return None


class _Object(io.RawIOBase):
    """One version of an object. s3fs asks for each range with If-Match, so two versions are never mixed."""

    def __init__(self, url: str, stamp: Stamp | None) -> None:
        self.url = url
        with _asking(url):
            try:
                self.file = _store(url).open(url, "rb", block_size=BLOCK_BYTES)
            except FileNotFoundError:
                raise _replaced(url) from None
            except PermissionError:
                raise InputError(url, None, "cannot be opened: access is refused.") from None
            if stamp and hasattr(self.file, "details") and _stamp(self.file.details) != stamp:
                raise _replaced(url)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self.file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        with _asking(self.url):
            data = self.file.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def reader(url: str, stamp: Stamp | None) -> IO[bytes]:
    return io.BufferedReader(_Object(url, stamp))


class _Upload(io.RawIOBase):
    def __init__(self, url: str, file: Any) -> None:
        self.url, self.file = url, file

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self.file.tell()

    def write(self, data: Any) -> int:
        with _asking(self.url):
            return self.file.write(bytes(data))


@contextmanager
def writer(url: str) -> Iterator[Any]:
    """The object appears only once the block has succeeded; otherwise the upload is aborted."""
    check(url)
    if url.endswith("/") or not url.partition("://")[2].partition("/")[2]:
        raise UsageError(f"cannot write {url}: name an object, not a bucket or a prefix.")
    with _asking(url):
        file = _store(url).open(url, "wb", block_size=PART_BYTES, autocommit=False)
    try:
        yield _Upload(url, file)
        with _asking(url):
            file.close()
            file.commit()
    except BaseException:
        with suppress(Exception):
            file.discard()
            file.closed = True  # or it would send what it holds when it is collected
        raise
