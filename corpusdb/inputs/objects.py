"""Object stores such as S3, through fsspec. Credentials come from the environment, and are never part of a name."""

import glob
import hashlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

from corpusdb.errors import CorpusdbError, InputError, MachineError, UsageError
from corpusdb.inputs.stamps import CHANGED_WHILE_READ, Stamp

BLOCK_BYTES = 8 << 20  # fetched at a time
PART_BYTES = 64 << 20  # sent at a time; S3 takes at most 10,000 parts, so an export may have 670 GB
_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
# What various stores call an object's version, the most telling first.
_VERSION_KEYS = ("ETag", "etag", "generation", "md5Hash", "mtime", "LastModified", "last_modified", "created")
_VERSION_DIGITS = 15  # hexadecimal, so that a version's hash fits a signed 64-bit integer

_Store = Any  # an fsspec file system; fsspec is imported only when a URL is met
_Details = dict[str, Any]  # what a store says of one object


class ListedObject(NamedTuple):
    url: str
    label: str  # its path below the prefix that was given; empty if the object itself was named
    stamp: Stamp


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


def check(url: str) -> None:
    """Refuse a URL that could carry a secret into the log, or that nothing installed can read."""
    scheme, _, rest = url.partition("://")
    bucket, _, _ = rest.partition("/")
    if "@" in bucket or re.search(r"\?[\w-]+=", rest):
        raise UsageError(f"a {scheme}:// name may hold no credentials or query. Put them in the environment.")
    _store_of(url)


def stamp_of(url: str) -> Stamp | None:
    """An object's stamp; None if there is no such object."""
    with _store_errors(url), suppress(FileNotFoundError):
        return _stamp(_store_of(url).info(url))
    return None


def listed(url: str) -> list[ListedObject]:
    """The object that a URL names, or else the objects under that prefix or pattern, in order of name."""
    store = _store_of(url)
    path = store._strip_protocol(url)
    is_pattern = glob.has_magic(path)
    prefix = folder_before_wildcard(path) if is_pattern else path
    with _store_errors(url):
        if not url.endswith("/"):
            with suppress(FileNotFoundError):
                details = store.info(path)
                if details["type"] == "file":
                    return [ListedObject(url, "", _stamp(details))]
        bucket, _, _ = prefix.partition("/")
        if not store.exists(bucket or "/"):
            raise UsageError(f"{url}: no such bucket, or no access to it. Check the name and the credentials.")
        found: dict[str, _Details] = store.find(prefix, detail=True)  # every page of the listing
    names = [name for name, details in found.items() if _is_file_under(prefix, name, details)]
    if is_pattern:
        names = _matching(names, path)
    names.sort(key=lambda name: name.split("/"))
    scheme = _scheme_of(url)
    return [ListedObject(f"{scheme}://{name}", name.removeprefix(f"{prefix}/"), _stamp(found[name])) for name in names]


def folder_before_wildcard(pattern: str) -> str:
    """The deepest folder that holds all of a pattern's matches: `a/b` for `a/b/c*/d`."""
    literal_start, *_ = re.split(r"[*?\[]", pattern)
    folder, _, _ = literal_start.rpartition("/")
    return folder


def reader(url: str, stamp: Stamp | None) -> IO[bytes]:
    """Open an object. With a stamp, it is an error if the object is no longer that version."""
    return io.BufferedReader(_Download(url, stamp))


@contextmanager
def writer(url: str) -> Iterator[Any]:
    """A stream that uploads an object. It appears only if the `with` block succeeds; else the upload is aborted."""
    check(url)
    _, _, rest = url.partition("://")
    _, _, key = rest.partition("/")
    if url.endswith("/") or not key:
        raise UsageError(f"cannot write {url}: name an object, not a bucket or a prefix.")
    with _store_errors(url):
        file = _store_of(url).open(url, "wb", block_size=PART_BYTES, autocommit=False)
    try:
        yield _Upload(url, file)
        with _store_errors(url):
            file.close()
            file.commit()
    except BaseException:
        with suppress(Exception):
            file.discard()
            file.closed = True  # or it would send what it holds when it is collected
        raise


class _Download(io.RawIOBase):
    """One version of an object. s3fs asks for each range with If-Match, so two versions are never mixed."""

    def __init__(self, url: str, stamp: Stamp | None) -> None:
        self.url = url
        with _store_errors(url):
            try:
                self.file = _store_of(url).open(url, "rb", block_size=BLOCK_BYTES)
            except FileNotFoundError:
                raise _changed(url) from None
            except PermissionError:
                raise InputError(url, None, "cannot be opened: access is refused.") from None
            if stamp and hasattr(self.file, "details") and _stamp(self.file.details) != stamp:
                raise _changed(url)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self.file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        with _store_errors(self.url):
            data = self.file.read(len(buffer))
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
        with _store_errors(self.url):
            return self.file.write(bytes(data))


def _scheme_of(url: str) -> str:
    scheme, _, _ = url.partition("://")
    return scheme


def _store_of(url: str) -> _Store:
    import fsspec

    scheme = _scheme_of(url)
    try:
        return fsspec.filesystem(scheme, use_listings_cache=False)
    except ImportError as error:
        remedy = "Install it with: pip install 'corpusdb[s3]'" if scheme.startswith("s3") else str(error)
        raise UsageError(f"{scheme}:// needs a further package. {remedy}") from None
    except (ValueError, TypeError):
        raise UsageError(f"{scheme}:// is no kind of object store that fsspec knows. Check the name.") from None


@contextmanager
def _store_errors(url: str) -> Iterator[None]:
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


def _stamp(details: _Details) -> Stamp:
    versions = (str(details[key]) for key in _VERSION_KEYS if details.get(key))
    version = next(versions, "").strip('"')
    digest = hashlib.sha256(version.encode()).hexdigest()
    return Stamp(size=details["size"], version=int(digest[:_VERSION_DIGITS], 16))


def _is_file_under(prefix: str, name: str, details: _Details) -> bool:
    """An object whose name ends in a slash only stands for a folder."""
    return details["type"] == "file" and not name.endswith("/") and name.startswith(f"{prefix}/")


def _matching(names: list[str], pattern: str) -> list[str]:
    """The names that match a glob, or that lie in a folder that does."""
    import fsspec.utils

    regex = re.compile(fsspec.utils.glob_translate(pattern))

    def matches(name: str) -> bool:
        folders = (name[: slash.start()] for slash in re.finditer("/", name))
        return bool(regex.match(name)) or any(map(regex.match, folders))

    return [name for name in names if matches(name)]
