"""A model as one file: a zip of its Parquet tables and a description in JSON. Nothing in it is code or a path."""

import re
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import IO

import msgspec
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, InputError, UsageError, first_line
from corpusdb.methods.auto.options import FROM_READY
from corpusdb.store.columns import ANNOTATIONS
from corpusdb.store.files import File, checksum, write_atomically
from corpusdb.store.manifest import StoredModel, check_name
from corpusdb.store.parquet import decoded_size
from corpusdb.tagging.models import OpenModel, tagger_of, tokeniser_of
from corpusdb.tagging.tag import name_model

VERSION = 1
DESCRIPTION = "model.json"
NOTICE = "NOTICE.txt"  # of the word lists' licences; it lies beside this module too
MAX_DESCRIPTION_BYTES = 4 << 20
# A file's tables may take `MAX_EXPANSION` times its size once they are decoded, within these bounds.
MAX_EXPANSION = 200
FREE_BYTES = 256 << 20
MAX_BYTES = 2 << 30
MAX_ZIP_EXPANSION = 10  # an export is not compressed as a zip, but someone may have packed it again
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, pa.ArrowException)


class _Header(msgspec.Struct):
    corpusdb_model: int


class _Description(_Header):
    name: str
    model: StoredModel


def write_model(root: Path, name: str, model: StoredModel, sink: IO[bytes]) -> None:
    """Write a warehouse's model as one file."""
    description = _Description(corpusdb_model=VERSION, name=name, model=_portable(model))
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr(zipfile.ZipInfo(DESCRIPTION), msgspec.json.encode(description))
        if has_word_lists(model):
            archive.writestr(zipfile.ZipInfo(NOTICE), _notice(model))
        for file in dict.fromkeys(model.tables.values()):
            path = root / file.path
            data = path.read_bytes()
            if checksum(data) != path.stem:
                raise CorpusdbError(f"{path} is damaged. Run `corpusdb verify`, then train the model again.")
            archive.writestr(zipfile.ZipInfo(file.path), data)


def has_word_lists(model: StoredModel) -> bool:
    """Whether a model holds one of simplemma's dictionaries, which have licences of their own."""
    return "dictionary" in model.tables and model.tables["dictionary"].rows > 0


def _notice(model: StoredModel) -> bytes:
    """The terms of the word lists, and those of a ready model that it started from."""
    from corpusdb.methods.auto import ready

    paths = [Path(__file__).with_name(NOTICE)]
    if FROM_READY in model.settings:
        paths.append(ready.FOLDER / ready.NOTICE)
    return b"\n".join(path.read_bytes() for path in paths)


def _portable(model: StoredModel) -> StoredModel:
    """The model without what names files and corpora of this machine."""
    local = {*methods.Method(model.method).Options.FILES, "map", "gold", "order_on", "encoder_folder"}
    options = {key: value for key, value in model.options.items() if key not in local}
    lang = "und" if Path(model.lang).is_absolute() else model.lang
    return msgspec.structs.replace(model, options=options, lang=lang, learned_from={}, commit=0)


def unpack(path: Path, root: Path) -> tuple[str, StoredModel]:
    """Check a model's file, and put its tables in a folder's `models/`. Returns its name, and the model."""
    try:
        with zipfile.ZipFile(path) as archive:
            description = _description(path, archive)
            _check(description.model)
            tables = _tables(path, archive, description.model)
        (root / "models").mkdir(exist_ok=True)
        for file, data in tables.items():
            write_atomically(root / file.path, data)
        _try_out(root, description.model)
        return check_name("model", description.name), description.model
    except _DAMAGE as error:
        reason = f"not a whole model file ({first_line(error)[:200]}). Export the model again."
        raise InputError(path, None, reason) from None


def open_file(path: Path) -> OpenModel:
    """The model in a file, with no warehouse."""
    with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
        name, stored = unpack(path, Path(folder))
        return OpenModel.of(Path(folder), name, stored)


def _description(path: Path, archive: zipfile.ZipFile) -> _Description:
    text = _member(archive, DESCRIPTION, MAX_DESCRIPTION_BYTES)
    version = msgspec.json.decode(text, type=_Header).corpusdb_model
    if version > VERSION:
        raise InputError(path, None, f"a model file of version {version}, newer than {VERSION}. Upgrade corpusdb.")
    return msgspec.json.decode(text, type=_Description)


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile unpacks others with no bound
        raise ValueError(f"{name} is compressed in a way that corpusdb never uses")
    if entry.file_size <= limit:
        with archive.open(name) as member:
            data = member.read(limit + 1)  # the size that the archive states may be false
        if len(data) <= limit:
            return data
    raise ValueError(f"{name} is too large")


def _check(model: StoredModel) -> None:
    if model.method not in methods.NAMES:
        raise ValueError(f"its method {model.method} is unknown to this corpusdb")
    if not all(re.fullmatch(r"models/[0-9a-f]{32}\.parquet", file.path) for file in model.tables.values()):
        raise ValueError("a table has a name that corpusdb never gives")
    known = {annotation.stored_name for annotation in ANNOTATIONS}
    if not {"lexicon", "rules"} <= model.tables.keys() or not set(model.columns) <= known or "/" in model.lang:
        raise ValueError("its description is wrong")


def _tables(path: Path, archive: zipfile.ZipFile, model: StoredModel) -> dict[File, bytes]:
    """Each table's Parquet file, once it is certain that they fit in memory."""
    size = path.stat().st_size
    limit = min(max(FREE_BYTES, MAX_EXPANSION * size), MAX_BYTES)
    files = list(model.tables.values())  # one that has two names is read twice, and so counts twice
    if sum(abs(file.size) for file in files) <= min(limit, MAX_ZIP_EXPANSION * size):
        tables = {file: _table(archive, file) for file in files}
        if _fit([tables[file] for file in files], limit):
            _check_rows(tables)
            return tables
    reason = (
        f"its tables are too large: over {limit >> 20:,} MB once decoded, the limit for a file of {size:,} bytes. "
        "Ask for the file as `corpusdb model export` wrote it, or train the model here."
    )
    raise InputError(path, None, reason)


def _table(archive: zipfile.ZipFile, file: File) -> bytes:
    data = _member(archive, file.path, file.size)
    if checksum(data) != Path(file.path).stem or len(data) != file.size:
        raise ValueError("a table fails its checksum")
    return data


def _fit(tables: list[bytes], limit: int) -> bool:
    try:
        return decoded_size.fits(tables, limit)
    except OSError as error:  # how Arrow reports some damage, though these bytes are in memory
        raise ValueError(error) from None


def _check_rows(tables: dict[File, bytes]) -> None:
    for file, data in tables.items():
        if pq.read_metadata(pa.BufferReader(data)).num_rows != file.rows:
            raise ValueError("a table has other rows than its description says")


def _try_out(root: Path, model: StoredModel) -> None:
    try:
        tokens, _ = tokeniser_of(model)(pa.array(["A test."]), np.array([1]))
        tagger_of(root, model).annotate(tokens)
    except Exception as error:  # its tables do not fit together, in whatever way
        raise ValueError(f"it cannot tag: {type(error).__name__}") from None


def import_model(job: Job, path: Path, name: str | None) -> None:
    """The job `model import`. Importing the same model again changes nothing."""
    own_name, model = unpack(path, job.root)
    name = name or own_name
    known = job.manifest.models.get(name)
    if known and known.fingerprint != model.fingerprint:
        raise UsageError(f'the warehouse has another model named "{name}". Choose a --name, or drop that one first.')
    for file in model.tables.values():
        job.wrote(file)
    model.corpora = []  # those of the same name here are other corpora
    job.manifest.models.setdefault(name, model)
    name_model(job, name)
