"""Object stores such as S3, through fsspec. Credentials come from the environment, and are never part of a name."""

import hashlib
import io
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from corpusdb.errors import CorpusdbError, InputError, MachineError, UsageError
from corpusdb.inputs.stamps import CHANGED_WHILE_READ, Stamp
from corpusdb.native.durable import replacing

BLOCK_BYTES = 8 << 20  # fetched at a time
PART_BYTES = 64 << 20  # sent at a time; S3 takes at most 10,000 parts, so an export may have 670 GB
_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
# What various stores call an object's version, the most telling first.
_VERSION_KEYS = ("ETag", "etag", "generation", "md5Hash", "mtime", "LastModified", "last_modified", "created")
_VERSION_DIGITS = 15  # hexadecimal, so that a version's hash fits a signed 64-bit integer

Store = Any  # an fsspec file system; fsspec is imported only when a URL is met
Details = dict[str, Any]  # what a store says of one object


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


def check(url: str) -> None:
    """Refuse a URL that could carry a secret into the log, or that nothing installed can read."""
    scheme, _, rest = url.partition("://")
    bucket, _, _ = rest.partition("/")
    if "@" in bucket or re.search(r"\?[\w-]+=", rest):
        raise UsageError(f"a {scheme}:// name may hold no credentials or query. Put them in the environment.")
    store_of(url)


def stamp_of(url: str) -> Stamp | None:
    """An object's stamp; None if there is no such object."""
    store = store_of(url)
    with store_errors(url):
        details = details_of(store, store._strip_protocol(url))
    return stamp_from(details) if details else None


def details_of(store: Store, path: str) -> Details | None:
    """What a store says of the object of this very name; None if there is none."""
    with suppress(FileNotFoundError):
        try:
            details = store.info(path)
        except PermissionError:  # S3 may say so of a missing object too, and only a listing tells them apart
            folder, _, name = path.rpartition("/")
            if not folder:
                raise
            details = store.find(folder, prefix=name, detail=True).get(path)
        if details and details["type"] == "file":
            return details
    return None


def reader(url: str, stamp: Stamp | None, wanted_bytes: int | None = None) -> IO[bytes]:
    """Open an object. With a stamp, it is an error if the object is no longer that version.

    If only a stretch of about `wanted_bytes` will be read, little more than that is fetched.
    """
    block_bytes = min(BLOCK_BYTES, wanted_bytes or BLOCK_BYTES)
    return io.BufferedReader(_Download(url, stamp, block_bytes))


def fetch_once(url: str, stamp: Stamp | None, copy: Path) -> Path:
    """Download an object to the path `copy`, unless some worker has done so already. Returns that path."""
    if copy.exists():
        return copy
    try:
        import filelock  # every command that prints imports this module

        with filelock.FileLock(copy.with_suffix(".lock")):
            if not copy.exists():
                with reader(url, stamp) as source, replacing(copy) as temporary, temporary.open("wb") as sink:
                    shutil.copyfileobj(source, sink, BLOCK_BYTES)
    except OSError as error:
        raise MachineError(f"{url}: cannot be copied to {copy}: {error.strerror}. Mend that, then rerun.") from None
    return copy


@contextmanager
def writer(url: str) -> Iterator[Any]:
    """A stream that uploads an object. It appears only if the `with` block succeeds; else the upload is aborted."""
    check(url)
    _, _, rest = url.partition("://")
    _, _, key = rest.partition("/")
    if url.endswith("/") or not key:
        raise UsageError(f"cannot write {url}: name an object, not a bucket or a prefix.")
    with store_errors(url):
        file = store_of(url).open(url, "wb", block_size=PART_BYTES, autocommit=False)
    try:
        yield _Upload(url, file)
        with store_errors(url):
            if file.tell():
                file.close()
                file.commit()
            else:  # s3fs would start an upload and abort it, which takes a right beyond that of writing
                _abandon(file)
                store_of(url).pipe_file(url, b"")
    except BaseException:
        _abandon(file)
        raise


def _abandon(file: Any) -> None:
    with suppress(Exception):
        file.discard()
    file.closed = True  # or it would send what it holds when it is collected


class _Download(io.RawIOBase):
    """One version of an object. s3fs asks for each range with If-Match, so two versions are never mixed."""

    def __init__(self, url: str, stamp: Stamp | None, block_bytes: int) -> None:
        self.url = url
        with store_errors(url):
            try:
                self.file = store_of(url).open(url, "rb", block_size=block_bytes)
            except FileNotFoundError:
                raise _changed(url) from None
            except PermissionError:
                raise InputError(url, None, "cannot be opened: access is refused.") from None
            if stamp and hasattr(self.file, "details") and stamp_from(self.file.details) != stamp:
                raise _changed(url)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self.file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        with store_errors(self.url):
            try:
                data = self.file.read(len(buffer))
            except PermissionError as error:
                if _error_code(error) == "InvalidObjectState":
                    raise _archived(self.url, self.file.details) from None
                raise
        buffer[: len(data)] = data
        return len(data)


class _Upload(io.RawIOBase):
    """Passes writes on to an fsspec file. Closing it commits nothing: `writer` decides that."""

    def __init__(self, url: str, file: Any) -> None:
        self.url = url
        self.file = file

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self.file.tell()

    def write(self, data: Any) -> int:
        with store_errors(self.url):
            return self.file.write(bytes(data))


def scheme_of(url: str) -> str:
    scheme, _, _ = url.partition("://")
    return scheme


def store_of(url: str) -> Store:
    """The file system for a URL's scheme. It caches no listing, so each answer is the store's present one."""
    import fsspec

    scheme = scheme_of(url)
    try:
        return fsspec.filesystem(scheme, use_listings_cache=False)
    except ImportError as error:
        remedy = "Install it with: pip install 'corpusdb[s3]'" if scheme.startswith("s3") else str(error)
        raise UsageError(f"{scheme}:// needs a further package. {remedy}") from None
    except (ValueError, TypeError):
        raise UsageError(f"{scheme}:// is no kind of object store that fsspec knows. Check the name.") from None


@contextmanager
def store_errors(url: str) -> Iterator[None]:
    """Turn a store's errors into ours. Its client has already retried where that can help, so they fail the job."""
    try:
        yield
    except CorpusdbError:
        raise
    except Exception as error:
        if type(error).__name__ == "FileExpired":  # from s3fs, which may not be installed
            raise _changed(url) from None
        # The store's own message may quote the key id, so it is left out where access is refused.
        reason = "access is refused" if isinstance(error, PermissionError) else f"{type(error).__name__}: {error}"
        raise MachineError(f"{url}: {reason}. Check the name, the credentials and the network, then rerun.") from None


def _changed(url: str) -> CorpusdbError:
    return CorpusdbError(f"{url}: {CHANGED_WHILE_READ}")


def _error_code(error: Exception) -> str | None:
    """S3's own name for an error that s3fs has translated."""
    response = getattr(error.__cause__, "response", {})
    return response.get("Error", {}).get("Code")


def _archived(url: str, details: Details) -> InputError:
    reason = (
        f"is archived in the storage class {details.get('StorageClass')}, and cannot be read until it is restored. "
        "Restore it, or pass --on-error skip."
    )
    return InputError(url, None, reason)


def stamp_from(details: Details) -> Stamp:
    versions = (str(details[key]) for key in _VERSION_KEYS if details.get(key))
    version = next(versions, "").strip('"')
    digest = hashlib.sha256(version.encode()).hexdigest()
    return Stamp(size=details["size"], version=int(digest[:_VERSION_DIGITS], 16))
