"""A model as one file: a zip of its Parquet tables and a description in JSON. Nothing in it is code or a path."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

import msgspec
import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, InputError, UsageError
from corpusdb.store.columns import ANNOTATIONS
from corpusdb.store.files import File, checksum, write_atomically
from corpusdb.store.manifest import StoredModel, check_name
from corpusdb.tagging.models import tagger_of, tokeniser_of

VERSION = 1
DESCRIPTION = "model.json"
MAX_DESCRIPTION_BYTES, MAX_BYTES, MAX_CELLS = 4 << 20, 2 << 30, 300_000_000  # the largest models have a tenth of each


class _Header(msgspec.Struct):
    corpusdb_model: int


class _Description(_Header):
    name: str
    model: StoredModel


def write_model(root: Path, name: str, model: StoredModel, sink: IO[bytes]) -> None:
    """What names files of this machine is left out."""
    paths = {*methods.Method(model.method).Options.FILES, "map", "gold", "order_on"}
    options = {key: value for key, value in model.options.items() if key not in paths}
    lang = "und" if Path(model.lang).is_absolute() else model.lang
    public = msgspec.structs.replace(model, options=options, lang=lang, learned_from={}, commit=0)
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr(zipfile.ZipInfo(DESCRIPTION), msgspec.json.encode(_Description(VERSION, name, public)))
        for file in dict.fromkeys(model.tables.values()):
            if checksum(data := (root / file.path).read_bytes()) != Path(file.path).stem:
                raise CorpusdbError(
                    f"{root / file.path} is damaged. Run `corpusdb verify`, then train the model again."
                )
            archive.writestr(zipfile.ZipInfo(file.path), data)


def unpack(path: Path, root: Path) -> tuple[str, StoredModel]:
    """Check a model's file, and put its tables in a folder's `models/`, each named by its checksum."""
    try:
        with zipfile.ZipFile(path) as archive:
            text = _member(archive, DESCRIPTION, MAX_DESCRIPTION_BYTES)
            if (version := msgspec.json.decode(text, type=_Header).corpusdb_model) > VERSION:
                raise InputError(
                    path, None, f"a model file of version {version}, newer than {VERSION}. Upgrade corpusdb."
                )
            found = msgspec.json.decode(text, type=_Description)
            _check(found.model)
            tables = {file: _table(archive, file) for file in found.model.tables.values()}
        (root / "models").mkdir(exist_ok=True)
        for file, data in tables.items():
            write_atomically(root / file.path, data)
        _try_out(root, found.model)
        return check_name("model", found.name), found.model
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, pa.ArrowException) as error:
        reason = f"not a whole model file ({str(error).splitlines()[0][:200]}). Export the model again."
        raise InputError(path, None, reason) from None


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    with archive.open(name) as member:
        if archive.getinfo(name).file_size > limit or len(data := member.read(limit + 1)) > limit:
            raise ValueError(f"{name} is too large")
    return data


def _check(model: StoredModel) -> None:
    if model.method not in methods.NAMES:
        raise ValueError(f"its method {model.method} is unknown to this corpusdb")
    if not all(re.fullmatch(r"models/[0-9a-f]{32}\.parquet", file.path) for file in model.tables.values()):
        raise ValueError("a table has a name that corpusdb never gives")
    if sum(abs(file.size) for file in model.tables.values()) > MAX_BYTES:
        raise ValueError(f"it is too large, with over {MAX_BYTES >> 30} GB")
    known = {annotation.stored_name for annotation in ANNOTATIONS}
    if not {"lexicon", "rules"} <= model.tables.keys() or not set(model.columns) <= known or "/" in model.lang:
        raise ValueError("its description is wrong")


def _table(archive: zipfile.ZipFile, file: File) -> bytes:
    data = _member(archive, file.path, file.size)
    if checksum(data) != Path(file.path).stem or len(data) != file.size:
        raise ValueError("a table fails its checksum")
    facts = pq.read_metadata(io.BytesIO(data))
    unpacked = sum(facts.row_group(n).total_byte_size for n in range(facts.num_row_groups))
    if facts.num_rows != file.rows or facts.num_rows * facts.num_columns > MAX_CELLS or unpacked > MAX_BYTES:
        raise ValueError("a table is too large")
    return data


def _try_out(root: Path, model: StoredModel) -> None:
    try:
        tagger_of(root, model).annotate(tokeniser_of(model)(pa.array(["A test."]), pa.array([1]).to_numpy())[0])
    except Exception as error:  # its tables do not fit together, in whatever way
        raise ValueError(f"it cannot tag: {type(error).__name__}") from None


def import_model(job: Job, path: Path, name: str | None) -> None:
    own, model = unpack(path, job.root)
    known = job.manifest.models.get(name := name or own)
    if known and known.fingerprint != model.fingerprint:
        raise UsageError(f'the warehouse has another model named "{name}". Choose a --name, or drop that one first.')
    for file in model.tables.values():
        job.wrote(file)
    model.corpora = []  # those of the same name here are other corpora
    job.manifest.models.setdefault(name, model)
    job.summary |= {"model": name, "method": model.method, "version": model.version}
